<model><ses><composite esname="Shop"/></ses></model>

# An outside simulator whose `time` is 10 times the decision n.
# $1 is a command that it runs first for each request with n >= $2, to misbehave.
echo $$ >> pids
while read -r request; do
    printf '%s\n' "$request" >> requests
    id=${request#*\"id\":} id=${id%%,*}
    n=${request#*\"n\":} n=${n%%[,\}]*}
    time=$((10 * n))
    if [ "$n" -ge "${2:-0}" ]; then eval "$1"; fi
    echo "{\"id\": $id, \"measures\": {\"time\": $time}}"
done
echo $$ >> farewells

//! The elements and attributes of the format, and where each may stand.

use std::sync::LazyLock;

use crate::interchange::vocabulary::{ElementDecl, TEXT, Vocabulary};
use crate::interchange::xml::Element;

const ENTITY: &str = "aspect specialization multiAspect composite atomic \
    sesc:argument sesc:param sesc:let sesc:if sesc:for sesc:source";
const SCOPE: &str = "composite atomic specialization multiAspect \
    sesc:param sesc:let sesc:if sesc:for sesc:source";
const PORTS: &str = "inports outports";
const CLASS: &str = "esname classname modelname";
const NODE: &str = "esname sesc:when sesc:doc sesc:types sesc:arguments \
    sesc:model sesc:same-as sesc:model-doc sesc:type-parameters";
const PORT: &str = "name sesc:type sesc:length sesc:back sesc:after sesc:doc";

const ELEMENTS: [ElementDecl; 39] = [
    ("ses_mb", "ses modelbase properties sesc:others sesc:source sesc:comment", "sesc:version"),
    ("ses", "composite atomic", ""),
    ("sesc:others", "composite atomic", ""),
    ("composite", ENTITY, NODE),
    ("atomic", "", "esname sesc:when sesc:doc sesc:types sesc:arguments"),
    ("aspect", SCOPE, "esname sesc:when sesc:named sesc:doc"),
    ("multiAspect", "atomic composite", "esname sesc:values sesc:shared"),
    ("specialization", "specializationentity composite atomic", "esname sesc:shared sesc:doc"),
    ("specializationentity", ENTITY, NODE),
    (
        "modelbase",
        "mb_composite mb_atomic mb_aspect mb_specialization mb_specializationentity \
         mb_multiAspect sesc:class sesc:source",
        "",
    ),
    ("mb_composite", PORTS, CLASS),
    ("mb_atomic", PORTS, CLASS),
    ("mb_aspect", PORTS, CLASS),
    ("mb_specialization", PORTS, "esname"),
    ("mb_specializationentity", PORTS, CLASS),
    ("mb_multiAspect", PORTS, "esname"),
    ("inports", "inport", ""),
    ("outports", "outport", ""),
    ("inport", "", PORT),
    ("outport", "", PORT),
    ("properties", "modelcouplings var varNumberOfComponent constraint", ""),
    ("modelcouplings", "eic eoc ic", "esname"),
    ("eic", "", "inport component component_inport sesc:from-index sesc:to-copy sesc:to-index"),
    ("eoc", "", "component component_outport outport sesc:from-copy sesc:from-index sesc:to-index"),
    (
        "ic",
        "",
        "component1 component1_outport component2 component2_inport \
         sesc:from-copy sesc:from-index sesc:to-copy sesc:to-index",
    ),
    (
        "var",
        "",
        "esname name typ external_name value sesc:form sesc:type sesc:own sesc:attached sesc:doc",
    ),
    ("varNumberOfComponent", "", "esname min max sesc:decided"),
    (
        "constraint",
        "",
        "esname name typ action condition var_name1 var_name2 destination sesc:form sesc:owner",
    ),
    ("sesc:source", TEXT, ""),
    ("sesc:comment", TEXT, "item above beside below skip"),
    ("sesc:class", "sesc:argument sesc:source", "name kind type-parameters doc"),
    ("sesc:argument", "", "name type default doc"),
    ("sesc:param", "", "name type in default doc"),
    ("sesc:let", "", "esname name type value doc"),
    ("sesc:if", "sesc:then sesc:else", "condition"),
    ("sesc:then", SCOPE, "esname"),
    ("sesc:else", SCOPE, "esname"),
    ("sesc:for", "sesc:do", "name in"),
    ("sesc:do", SCOPE, "esname"),
];

pub static VOCABULARY: LazyLock<Vocabulary> =
    LazyLock::new(|| Vocabulary::new(&ELEMENTS, &[], spelling));

/// The thesis itself also writes `entity` and `multiaspect`, and `specialisation` with an s.
fn spelling(name: &str) -> String {
    match name {
        "entity" => "composite".to_owned(),
        _ => name.to_ascii_lowercase().replace("isation", "ization"),
    }
}

pub fn kind(element: Element) -> &'static str {
    VOCABULARY.kind(element)
}

/// The elements inside `parent`, without those of other tools' namespaces.
pub fn inside(parent: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    parent.children().filter(|child| VOCABULARY.owns(*child))
}

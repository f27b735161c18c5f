//! The nets of a PNML file.

use super::graph;
use crate::interchange::Imported;
use crate::interchange::nets::{malformed, source};
use crate::interchange::xml::{Element, Layout};

/// After the standard's own come those of PIPE, and then of WoPeD.
pub const LAYOUT: Layout = Layout {
    elements: "graphics page/name arc/name module/name referencePlace/name referenceTransition/name \
               net/token net/tokenclass arcpath orientation \
               toolspecific/bounds toolspecific/scale treeWidth treeWidthRight overviewPanelVisible \
               treeHeightOverview treePanelVisible verticalLayout displayProbabilityOn \
               displayProbabilityPosition toolspecific/timeUnit toolspecific/operator",
    attributes: "id net/type toolspecific/tool toolspecific/version property/key interval/closure \
                 positionX positionY nameOffsetX nameOffsetY markingOffsetX markingOffsetY angle displayName",
};

pub fn read(root: Element) -> Imported {
    source::import(root.span(), |warnings| {
        // ProM puts its nets into a module.
        let holders = std::iter::once(root).chain(root.children_named("module"));
        let nets = holders.flat_map(|holder| holder.children_named("net"));
        let nets = nets.map(|net| graph::read(net, warnings)).collect::<Result<Vec<_>, _>>()?;
        if nets.is_empty() {
            Err(malformed(root.span(), "the file holds no `<net>`"))
        } else {
            Ok(nets)
        }
    })
}

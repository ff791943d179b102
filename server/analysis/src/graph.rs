//! Strongly connected components (Tarjan 1972), with a work list in place of recursion.

use std::convert::Infallible;

use crate::Rows;

/// For each node, the nodes that it has an edge to.
pub type Graph = Rows<u32>;

const UNSEEN: u32 = 0;
const FINISHED: u32 = u32::MAX;

/// The components, each one after all those that it reaches.
pub fn components(graph: &Graph) -> Rows<u32> {
    let mut found = Rows::default();
    let Ok(()) = try_each_component::<Infallible>(graph, |members| {
        found.push(members.iter().copied());
        Ok(())
    });
    found
}

/// Visits the components, each one after all those that it reaches.
#[inline]
pub(crate) fn try_each_component<E>(
    graph: &Graph,
    mut found: impl FnMut(&[u32]) -> Result<(), E>,
) -> Result<(), E> {
    struct Visit {
        node: u32,
        /// Its place in `open`, from 1.
        depth: u32,
        next_edge: usize,
    }
    // For a node in `open`, the lowest depth that it is known to reach.
    let mut low = vec![UNSEEN; graph.len()];
    // The nodes that were entered, and whose component is not complete yet.
    let mut open: Vec<u32> = Vec::new();
    // The path from the root, in place of the call stack.
    let mut visits: Vec<Visit> = Vec::new();
    for root in 0..graph.len() as u32 {
        let mut entering = (low[root as usize] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                let edges = &graph[node as usize];
                match edges.iter().position(|&target| low[target as usize] != FINISHED) {
                    // Most nodes lead only to finished ones, and need no visit.
                    None => {
                        low[node as usize] = FINISHED;
                        found(&[node])?;
                    }
                    Some(next_edge) => {
                        open.push(node);
                        low[node as usize] = open.len() as u32;
                        visits.push(Visit { node, depth: open.len() as u32, next_edge });
                    }
                }
            }

            // Go on through the edges of the deepest node, up to one that leads somewhere new.
            // That edge is looked at again when its target is done.
            let Some(visit) = visits.last_mut() else { break };
            let node = visit.node as usize;
            let mut lowest = low[node];
            for &target in &graph[node][visit.next_edge..] {
                if low[target as usize] == UNSEEN {
                    entering = Some(target);
                    break;
                }
                lowest = lowest.min(low[target as usize]);
                visit.next_edge += 1;
            }
            low[node] = lowest;
            if entering.is_none() {
                // It reaches nothing above itself, so it and all opened since are a component.
                if lowest == visit.depth {
                    let first = visit.depth as usize - 1;
                    found(&open[first..])?;
                    open.drain(first..).for_each(|member| low[member as usize] = FINISHED);
                }
                visits.pop();
            }
        }
    }
    Ok(())
}

/// The components that hold a cycle, with their members in ascending order.
pub fn cyclic_components(graph: &Graph) -> Vec<Vec<u32>> {
    let is_cyclic = |members: &&[u32]| match **members {
        [only] => graph[only as usize].contains(&only),
        _ => true,
    };
    let mut cyclic: Vec<_> = components(graph).iter().filter(is_cyclic).map(Vec::from).collect();
    cyclic.iter_mut().for_each(|members| members.sort_unstable());
    cyclic.sort();
    cyclic
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_those_they_reach() {
        let graph = Graph::from_pairs(5, &[(0, 1), (1, 2), (2, 1), (2, 3), (4, 4), (4, 0)]);
        let found = components(&graph);
        assert_eq!(found.iter().collect::<Vec<_>>(), [&[3][..], &[1, 2], &[0], &[4]]);
        assert_eq!(cyclic_components(&graph), [vec![1, 2], vec![4]]);
    }

    #[test]
    fn a_long_ring_needs_no_call_stack() {
        let edges: Vec<_> = (0..200_000).map(|node| (node, (node + 1) % 200_000)).collect();
        assert_eq!(components(&Graph::from_pairs(200_000, &edges)).len(), 1);
    }
}

//! Where lines cross, where they leave a plot, and where their labels go. All of it is in pixels.

use super::pen::{LINE, Point};

/// Where two segments cross, if they do so between their ends. Both run from left to right.
fn crossing([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<Point> {
    let height = |[from, to]: [Point; 2], x: f64| from.1 + (to.1 - from.1) * (x - from.0) / (to.0 - from.0);
    let gap = |x: f64| height([a, b], x) - height([c, d], x);
    let left = a.0.max(c.0);
    let right = b.0.min(d.0);
    (left < right && (gap(left) < 0.0) != (gap(right) < 0.0)).then(|| {
        let x = left + (right - left) * gap(left) / (gap(left) - gap(right));
        (x, height([a, b], x))
    })
}

pub fn crossings(paths: &[&[Point]]) -> Vec<Point> {
    let segments = |path: &[Point]| path.windows(2).map(|ends| [ends[0], ends[1]]).collect::<Vec<_>>();
    let mut found = Vec::new();
    for (index, path) in paths.iter().enumerate() {
        for other in paths[..index].iter().flat_map(|other| segments(other)) {
            found.extend(segments(path).into_iter().filter_map(|segment| crossing(segment, other)));
        }
    }
    found
}

/// Moves labels apart so that none overlaps, keeping them between `top` and `bottom` if there is room.
/// `heights` are where they would like to be, from the top down.
pub fn spread(heights: &mut [f64], top: f64, bottom: f64) {
    let mut limit = top;
    for height in heights.iter_mut() {
        *height = height.max(limit);
        limit = *height + LINE;
    }
    limit = bottom;
    for height in heights.iter_mut().rev() {
        *height = height.min(limit);
        limit = *height - LINE;
    }
}

/// The stretches of a path that lie below the height `top`, each cut where it reaches that height.
pub fn below(path: &[Point], top: f64) -> Vec<Vec<Point>> {
    let mut stretches: Vec<Vec<Point>> = vec![Vec::new()];
    for (index, &(x, y)) in path.iter().enumerate() {
        let before = index.checked_sub(1).map(|before| path[before]);
        if let Some((from_x, from_y)) = before.filter(|before| (before.1 < top) != (y < top)) {
            if from_y < top {
                stretches.push(Vec::new());
            }
            let last = stretches.len() - 1;
            stretches[last].push((from_x + (x - from_x) * (top - from_y) / (y - from_y), top));
        }
        if y >= top {
            let last = stretches.len() - 1;
            stretches[last].push((x, y));
        }
    }
    stretches.retain(|stretch| !stretch.is_empty());
    stretches
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_cross_where_they_change_places() {
        let rising = [(0.0, 0.0), (10.0, 10.0), (20.0, 20.0)];
        assert_eq!(crossings(&[&rising, &[(0.0, 15.0), (20.0, 15.0)], &[(0.0, 30.0), (20.0, 40.0)]]), [(15.0, 15.0)]);
    }

    #[test]
    fn a_line_is_cut_where_it_leaves_the_top_and_where_it_comes_back() {
        let path = [(0.0, 20.0), (10.0, 0.0), (20.0, 0.0), (30.0, 20.0)];
        assert_eq!(below(&path, 10.0), [[(0.0, 20.0), (5.0, 10.0)], [(25.0, 10.0), (30.0, 20.0)]]);
        assert!(below(&path, 30.0).is_empty());
    }

    #[test]
    fn labels_are_moved_apart_within_the_plot() {
        let mut heights = [0.0, 50.0, 99.0, 100.0];
        spread(&mut heights, 10.0, 100.0);
        assert_eq!(heights, [10.0, 50.0, 100.0 - LINE, 100.0]);
    }
}

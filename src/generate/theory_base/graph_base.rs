//! The graphs `board` and `simplex`, with the parameters that Knuth's Stanford GraphBase gives them.
//!
//! Vertices are points with integer coordinates, numbered in lexicographic order.

use super::graph::{Graph, GraphError, LARGEST, Vertex};

const MOST_DIMENSIONS: usize = 91;
/// Bounds both a piece and its number of moves.
const MOST_MOVES: u64 = 10_000;

type Point = Vec<i64>;

/// The positive entries that start a list. If `-d` follows them, they repeat up to `d + extra` entries.
pub fn extents(given: &[i64], extra: usize) -> Result<Vec<i64>, GraphError> {
    let positive = &given[..given.iter().take_while(|&&entry| entry > 0).count()];
    match given.get(positive.len()).map_or(0, |entry| entry.unsigned_abs()) {
        0 => Ok(positive.to_vec()),
        many if many > MOST_DIMENSIONS as u64 => Err(GraphError::TooManyDimensions(MOST_DIMENSIONS)),
        dimensions => Ok(positive.iter().copied().cycle().take(dimensions as usize + extra).collect()),
    }
}

/// A piece moves by the vectors whose squared length is `piece`, and a negative one by their multiples.
/// The bits of `wrap` say which coordinates wrap around.
pub fn board(&[n1, n2, n3, n4, piece, wrap, directed]: &[i64; 7]) -> Result<Graph, GraphError> {
    let sizes = if n1 > 0 { extents(&[n1, n2, n3, n4], 0)? } else { vec![8, 8] };
    let cells = sizes.iter().try_fold(1u64, |cells, &size| cells.checked_mul(size as u64));
    let mut graph = Graph::new(cells.ok_or(GraphError::TooLarge)?, directed != 0)?;
    let mut moves = Vec::new();
    add_moves(&mut Vec::new(), sizes.len(), piece.unsigned_abs().max(1), &mut moves)?;
    // The cell that a move leads to, unless it leaves the board.
    let step = |from: &[i64], by: &[i64], times: i64| {
        (0..sizes.len()).try_fold(0, |cell, axis| {
            let (size, reached) = (sizes[axis], from[axis] + times * by[axis]);
            let wraps = wrap >> axis.min(63) & 1 == 1;
            (wraps || (0..size).contains(&reached)).then(|| cell * size + reached.rem_euclid(size))
        })
    };
    let mut point = vec![0; sizes.len()];
    for from in graph.vertices() {
        for by in &moves {
            let reached = (1..).map_while(|times| step(&point, by, times)).map(|cell| cell as Vertex);
            let mut targets = reached
                .take(if piece < 0 { usize::MAX } else { 1 })
                .take_while(|&to| piece >= 0 || to != from);
            targets.try_for_each(|to| graph.add_edge((from, to)))?;
        }
        if let [row, column] = point[..] {
            let (x, y) = if sizes[0] > sizes[1] { (row, column) } else { (column, row) };
            graph.positions.push((x as f64, y as f64));
        }
        for (coordinate, size) in point.iter_mut().zip(&sizes).rev() {
            *coordinate = (*coordinate + 1) % size;
            if *coordinate > 0 {
                break;
            }
        }
    }
    Ok(graph)
}

/// Completes a move in every way that adds `square` to its squared length. Of a move and its reverse,
/// takes the one whose first step is forward.
fn add_moves(
    start: &mut Point,
    dimensions: usize,
    square: u64,
    moves: &mut Vec<Point>,
) -> Result<(), GraphError> {
    if square > MOST_MOVES || moves.len() as u64 > MOST_MOVES {
        return Err(GraphError::TooManyMoves(MOST_MOVES));
    }
    if start.len() == dimensions {
        if square == 0 {
            moves.push(start.clone());
        }
        return Ok(());
    }
    let longest = square.isqrt() as i64;
    for step in if start.iter().all(|&step| step == 0) { 0 } else { -longest }..=longest {
        start.push(step);
        add_moves(start, dimensions, square - step.pow(2) as u64, moves)?;
        start.pop();
    }
    Ok(())
}

/// The points whose bounded coordinates add up to `sum`, joined where one unit passes from one coordinate
/// to another. An arc leads to the lexicographically greater point.
pub fn simplex(&[sum, n0, n1, n2, n3, n4, directed]: &[i64; 7]) -> Result<Graph, GraphError> {
    let (bounds, points) = simplex_points(sum, [n0, n1, n2, n3, n4])?;
    let points: Vec<&[i64]> = points.chunks(bounds.len()).collect();
    let mut graph = Graph::new(points.len() as u64, directed != 0)?;
    for (from, &point) in (0..).zip(&points) {
        for losing in (0..point.len()).filter(|&axis| point[axis] > 0) {
            for gaining in (0..losing).filter(|&axis| point[axis] < bounds[axis]) {
                let mut next = point.to_vec();
                (next[gaining], next[losing]) = (point[gaining] + 1, point[losing] - 1);
                graph.add_edge((from, points.partition_point(|&other| other < &next[..]) as Vertex))?;
            }
        }
        if let [right, left, _] = *point {
            let (right, left) = (right as f64, left as f64);
            graph.positions.push(((right - left) / 2.0, (right + left) * 0.75f64.sqrt()));
        }
    }
    Ok(graph)
}

/// The bound of each coordinate, and the points end to end.
pub fn simplex_points(sum: i64, [n0, n1, n2, n3, n4]: [i64; 5]) -> Result<(Vec<i64>, Vec<i64>), GraphError> {
    if sum < 0 {
        return Err(GraphError::Negative("the sum of the coordinates"));
    }
    let bounds = match n0 {
        1.. => extents(&[n0, n1, n2, n3, n4], 1)?,
        _ => extents(&[i64::MAX, if n0 == 0 { -2 } else { n0 }], 1)?,
    };
    let mut points = Vec::new();
    add_points(&mut Vec::new(), &bounds, sum, &mut points)?;
    Ok((bounds, points))
}

/// Completes a point in every way that adds `sum`, and stores the results end to end.
fn add_points(start: &mut Point, bounds: &[i64], sum: i64, points: &mut Vec<i64>) -> Result<(), GraphError> {
    let Some((&bound, later)) = bounds.split_first() else {
        points.extend_from_slice(start);
        return if points.len() as u64 > 3 * LARGEST { Err(GraphError::TooLarge) } else { Ok(()) };
    };
    let room = later.iter().fold(0i64, |room, &bound| room.saturating_add(bound));
    for coordinate in (sum - room).max(0)..=bound.min(sum) {
        start.push(coordinate);
        add_points(start, later, sum - coordinate, points)?;
        start.pop();
    }
    Ok(())
}

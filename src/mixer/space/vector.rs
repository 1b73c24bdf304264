//! Vectors in double precision, in which no product of a program's numbers overflows.

pub(super) type Vector = [f64; 3];

pub(super) fn widen(vector: [f32; 3]) -> Vector {
    vector.map(f64::from)
}

pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(super) fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(super) fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

/// The same direction at a length of 1, if it has one.
pub(super) fn unit(vector: Vector) -> Option<Vector> {
    Some(length(vector)).filter(|length| *length > 0.0).map(|length| vector.map(|part| part / length))
}

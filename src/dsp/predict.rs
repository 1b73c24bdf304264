//! Guessing how a sound goes on, by linear prediction with Burg's method.

/// Enough for several partials.
const ORDER: usize = 16;

/// The weights of the samples before a sample, the nearest first. The filter that they make is stable.
fn weights(samples: &[f64]) -> Vec<f64> {
    let (mut forward, mut backward) = (samples.to_vec(), samples.to_vec());
    let mut weights = Vec::<f64>::new();
    let floor = 1e-12 * samples.iter().map(|sample| sample * sample).sum::<f64>();
    for order in 1..=ORDER.min(samples.len() / 2) {
        let errors = || forward[order..].iter().zip(&backward);
        let energy: f64 = errors().map(|(ahead, behind)| ahead * ahead + behind * behind).sum();
        // What is left is rounding, or not a number.
        if !(energy > floor && energy.is_finite()) {
            break;
        }
        let reflection = 2.0 * errors().map(|(ahead, behind)| ahead * behind).sum::<f64>() / energy;
        for (ahead, behind) in forward[order..].iter_mut().zip(&mut backward) {
            (*ahead, *behind) = (*ahead - reflection * *behind, *behind - reflection * *ahead);
        }
        let mirrored = weights.iter().zip(weights.iter().rev());
        weights = mirrored.map(|(weight, mirror)| weight - reflection * mirror).chain([reflection]).collect();
    }
    weights
}

/// The `count` samples that are likely to follow `samples`.
pub(crate) fn continuation(mut samples: Vec<f64>, count: usize) -> Vec<f64> {
    let (weights, known) = (weights(&samples), samples.len());
    for _ in 0..count {
        samples.push(weights.iter().zip(samples.iter().rev()).map(|(weight, sample)| weight * sample).sum());
    }
    samples.split_off(known)
}

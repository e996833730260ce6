//! One sweep as an inline SVG: the share of right trials, over the zones that the limits mark out.

use maud::{Markup, html};

use crate::edges::{Curve, Edge, Limit};

const WIDTH: f64 = 260.0;
const HEIGHT: f64 = 150.0;
const LEFT: f64 = 36.0;
const RIGHT: f64 = WIDTH - 10.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = HEIGHT - 34.0;

pub fn plot(curve: &Curve) -> Markup {
    let (Some(&(first, _)), Some(&(last, _))) = (curve.points.first(), curve.points.last()) else {
        return html! {};
    };
    let tenth = |position: f64| (position * 10.0).round() / 10.0;
    let x = |value: f64| tenth(LEFT + (RIGHT - LEFT) * (value.clamp(first, last) - first) / (last - first));
    let y = |percent: f64| tenth(BOTTOM - (BOTTOM - TOP) * percent / 100.0);
    let zone = |class: &str, from: f64, to: f64| {
        html! { rect class=(class) x=(x(from)) y=(TOP) width=(tenth(x(to) - x(from))) height=(BOTTOM - TOP) {} }
    };
    let limit = |edge: Option<Edge>| edge.map_or(Limit::default(), |edge| edge.limit);
    let (lower, upper) = (limit(curve.lower), limit(curve.upper));
    let line: Vec<String> =
        curve.points.iter().map(|&(value, percent)| format!("{},{}", x(value), y(percent))).collect();
    html! {
        figure.failed[!curve.within_limits()] {
            figcaption { (curve.name) @if !curve.within_limits() { ": misses a limit" } }
            svg viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img" aria-label={ "Right trials against " (curve.name) } {
                (zone("accept", lower.must_accept.unwrap_or(first), upper.must_accept.unwrap_or(last)))
                @if let Some(mark) = lower.must_reject { (zone("reject", first, mark)) }
                @if let Some(mark) = upper.must_reject { (zone("reject", mark, last)) }
                @for percent in [0.0, 50.0, 100.0] {
                    line x1=(LEFT) x2=(RIGHT) y1=(y(percent)) y2=(y(percent)) {}
                    text x=(LEFT - 4.0) y=(y(percent) + 3.0) text-anchor="end" { (percent) "%" }
                }
                @for tick in ticks(first, last) {
                    line x1=(x(tick)) x2=(x(tick)) y1=(TOP) y2=(BOTTOM + 3.0) {}
                    text x=(x(tick)) y=(BOTTOM + 15.0) text-anchor="middle" { (tick) }
                }
                text x=(LEFT.midpoint(RIGHT)) y=(HEIGHT - 4.0) text-anchor="middle" { (curve.unit) }
                polyline points=(line.join(" ")) {}
                @for &(value, percent) in &curve.points {
                    circle cx=(x(value)) cy=(y(percent)) r="1.6" {
                        title { (value) " " (curve.unit) ": " (format!("{percent:.1}")) "% right" }
                    }
                }
            }
        }
    }
}

/// Up to eight round values.
fn ticks(first: f64, last: f64) -> impl Iterator<Item = f64> {
    let mut steps = (0..).flat_map(|decade| [1.0, 2.0, 5.0].map(|step| step * 10f64.powi(decade)));
    let step = steps.find(|step| last - first < 8.0 * step).expect("the steps grow without end");
    ((first / step).ceil() as i32..=(last / step).floor() as i32).map(move |count| f64::from(count) * step)
}

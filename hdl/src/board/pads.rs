//! The outermost module: the vendor's PLL, and a port for each pin in use, named as in `constraints/`.

use super::{Board, Edge, Input, Plan};

/// The top module of a bitstream.
pub const TOP: &str = "dualtone_top";
pub(super) const SYSTEM: &str = "dualtone_system";

/// The iCEBreaker's lanes beyond these take the MT8870 pins' places. The LED pins still carry the same signals.
const ICEBREAKER_LANES_BESIDE_MT8870: usize = 11;

const MT8870: [(&str, &str); 5] = [("q1", "q[0]"), ("q2", "q[1]"), ("q3", "q[2]"), ("q4", "q[3]"), ("st_d", "down")];

pub(super) fn verilog(plan: &Plan) -> String {
    let spec = &plan.spec;
    let lanes: Vec<String> = (0..spec.lanes()).map(|lane| format!("data{lane}")).collect();
    let (button, released, own_outputs): (_, _, &[_]) = match spec.board {
        Board::IceBreaker => {
            ("button_n", "button_n", &[("led_activity_n", "!activity"), ("led_overrun_n", "!overrun")])
        }
        // With GPIO0 high, the board's ESP32 starts normally and leaves the FPGA alone.
        Board::Ulx3s(_) => {
            ("button", "!button", &[("led_activity", "activity"), ("led_overrun", "overrun"), ("wifi_gpio0", "1'b1")])
        }
    };
    let (audio_inputs, audio_outputs): (&[_], &[_]) = match spec.input {
        Input::Uart => (&["uart_rx"], &[]),
        Input::I2s => (&[], &[("mclk", "i2s_mclk"), ("bclk", "i2s_bclk"), ("fsync", "i2s_fsync")]),
        Input::Tdm(_) => (&["bclk", "fsync"], &[]),
    };
    let (uart_rx, tdm_bclk, tdm_fsync) = match spec.input {
        Input::Uart => ("uart_rx", "1'b0", "1'b0"),
        Input::I2s => ("1'b1", "1'b0", "1'b0"),
        Input::Tdm(tdm) => ("1'b1", if tdm.sample_edge == Edge::Rising { "bclk" } else { "!bclk" }, "fsync"),
    };
    let has_mt8870 = spec.board != Board::IceBreaker || lanes.len() <= ICEBREAKER_LANES_BESIDE_MT8870;
    let outputs: Vec<(String, &str)> = [if has_mt8870 { &MT8870[..] } else { &[] }, own_outputs, audio_outputs]
        .concat()
        .into_iter()
        .map(|(pin, signal)| (pin.into(), signal))
        .chain(MT8870.map(|(pin, signal)| (format!("led_{pin}"), signal)))
        .collect();

    let inputs = ["clk", button].into_iter().chain(audio_inputs.iter().copied()).chain(lanes.iter().map(|s| &s[..]));
    let input_ports: String = inputs.map(|pin| format!("    input  wire {pin},\n")).collect();
    let output_ports: String = outputs.iter().map(|(pin, _)| format!("    output wire {pin},\n")).collect();
    let assignments: String = outputs.iter().map(|(pin, signal)| format!("    assign {pin} = {signal};\n")).collect();
    let padding = (lanes.len() < 32).then(|| format!("{}'d0", 32 - lanes.len()));
    let lanes = padding.into_iter().chain(lanes.iter().rev().cloned()).collect::<Vec<_>>().join(", ");
    let (megahertz, clock) = (plan.clock.hz / 1e6, plan.clock.verilog().replace('\n', "\n    "));
    format!(
        "
module {TOP} (
{input_ports}{output_ports}    output wire uart_tx
);
    wire system_clk, locked, i2s_mclk, i2s_bclk, i2s_fsync, down, activity, overrun;
    wire [3:0] q;

    // {megahertz:.4} MHz
    {clock}

    {SYSTEM} u_system (
        .clock(system_clk), .run(locked && {released}), .uart_rx({uart_rx}), .uart_tx(uart_tx),
        .i2s_mclk(i2s_mclk), .i2s_bclk(i2s_bclk), .i2s_fsync(i2s_fsync),
        .tdm_bclk({tdm_bclk}), .tdm_fsync({tdm_fsync}),
        .lanes({{{lanes}}}),
        .q(q), .st_d(down), .activity(activity), .overrun(overrun)
    );

{assignments}endmodule
"
    )
}

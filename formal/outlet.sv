// The core's outlet never loses or repeats an event, if at most two are pushed each time it is seen empty.
module proof (input clock, rst, follow, start, offer, m_axis_tready, input [31:0] word);
  wire empty, m_axis_tvalid;
  wire [31:0] m_axis_tdata;

  reg [1:0] allowance = 0;
  wire push = offer && allowance != 0;
  always @(posedge clock) allowance <= rst ? 0 : start && empty && !push ? 2 : allowance - push;

  block dut (.*);
  stream_is_kept #(32, 1) kept (
    .clock, .reset(rst), .follow, .held(), .push, .pushed(word),
    .valid(m_axis_tvalid), .ready(m_axis_tready), .data(m_axis_tdata)
  );
endmodule

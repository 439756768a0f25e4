"""A combinational module in Verilog-2001."""

import re
from collections.abc import Iterator

from sortcert.formats.errors import UsageError
from sortcert.networks.export.program import Program
from sortcert.networks.export.words import Number, function_name, number_type

# SystemVerilog's keywords too, since most tools read both languages as one.
_TAKEN = """
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins
    binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const
    constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge
    else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule
    endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect
    export extends extern final first_match for force foreach forever fork forkjoin function generate genvar global
    highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input
    inside instance int integer interconnect interface intersect join join_any join_none large let liblist library local
    localparam logic longint macromodule matches medium modport module nand negedge nettype new nexttime nmos nor
    noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority program
    property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase
    randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0
    rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled
    signed small soft solve specify specparam static string strong strong0 strong1 struct super supply0 supply1
    sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri
    tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var
    vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor
"""
_VECTOR = re.compile(r"(?:(?:wire|logic|reg) *)?(?:unsigned|(signed))? *(?:\[([0-9]{1,4}):0\]|([1-9][0-9]{0,3}))?")
USUAL_BITS = 8


def as_verilog(program: Program, name: str, element: str | None) -> Iterator[str]:
    function_name(name, "Verilog", _TAKEN.split())
    number = _element(element or "")
    value = f"{'signed ' * (number.kind == 'i')}[WIDTH-1:0]"
    results = program.results("in{}")
    outputs = ["out"] if program.gives_one_value else [f"out{at}" for at in range(len(results))]
    ports = [f"    input  wire {value} in{channel}" for channel in range(program.channels)]
    ports += [f"    output wire {value} {output}" for output in outputs]
    yield from [f"module {name} #(", f"    parameter WIDTH = {number.bits}", ") (", ",\n".join(ports), ");"]
    for kind in program.kinds:  # both halves make the same test, so that synthesis shares it
        yield f"    function {value} {kind}(input {value} a, input {value} b);"
        yield f"        {kind} = b < a ? {'b : a' if kind == 'min' else 'a : b'};"
        yield from ["    endfunction", ""]
    for depth, layer in enumerate(program.single_assignments("in{}"), 1):
        yield f"    // layer {depth}"
        yield from (f"    wire {value} {wire} = {driver};" for pair in layer for wire, driver in pair)
        yield ""
    yield from (f"    assign {output} = {result};" for output, result in zip(outputs, results, strict=True))
    yield "endmodule"


def _element(word: str) -> Number:
    if vector := _VECTOR.fullmatch(word):
        return Number("i" if vector[1] else "u", int(vector[2]) + 1 if vector[2] else int(vector[3] or USUAL_BITS))
    number = number_type("i32" if word in ("int", "integer") else word)
    if number is None or number.kind == "f":
        raise UsageError(f"the Verilog compares whole numbers, and {word!r} is none. Name a type such as u8 or i12.")
    return number

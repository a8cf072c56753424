//! Verilog identifiers: escaping keywords, keeping names unique, and naming the modules.

use std::collections::HashSet;

/// The keywords of IEEE 1800-2017, Annex B, which include Verilog's, and Icarus's own three.
/// Verilator reads every file as SystemVerilog.
const KEYWORDS: &str = "\
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic \
    before begin bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell \
    chandle checker class clocking cmos config const constraint context continue cover covergroup \
    coverpoint cross deassign default defparam design disable dist do edge else end endcase \
    endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface \
    endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable \
    endtask enum event eventually expect export extends extern final first_match for force foreach \
    forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins \
    illegal_bins implements implies import incdir include initial inout input inside instance int \
    integer interconnect interface intersect join join_any join_none large let liblist library \
    local localparam logic longint macromodule matches medium modport module nand negedge nettype \
    new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed \
    parameter pmos posedge primitive priority program property protected pull0 pull1 pulldown \
    pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real \
    realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 \
    s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal \
    showcancelled signed small soft solve specify specparam static string strong strong0 strong1 \
    struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout \
    time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type \
    typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual \
    void wait wait_order wand weak weak0 weak1 while wildcard wire with within wone wor wreal xnor \
    xor";

/// Returns `name` as a Verilog identifier. A keyword, or a name with other characters than Verilog
/// allows, becomes an escaped identifier, which tools treat as the same name.
pub fn identifier(name: &str) -> String {
    static RESERVED: std::sync::LazyLock<HashSet<&str>> =
        std::sync::LazyLock::new(|| KEYWORDS.split(' ').collect());
    let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '$');
    if is_plain && !RESERVED.contains(name) { name.to_owned() } else { format!("\\{name} ") }
}

/// The names that are taken in one Verilog scope.
#[derive(Default)]
pub struct Namespace(HashSet<String>);

impl Namespace {
    /// Reserves the name `wanted` in a Verilog scope, with underscores appended until it is unique,
    /// and returns it as an identifier.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        identifier(&name)
    }
}

/// Returns a name for each module, given the paths of its instances, each of which starts at the
/// top.
///
/// A module with one instance is named for that instance's path: `top$control$pwm`. A shared module
/// is named for the innermost block that holds all its instances, and for the field that holds most
/// of them: `top$phy$lanes` for `top.phy.lanes[0]` and `top.phy.lanes[1]`.
pub fn module_names(instances: &[&[Vec<&str>]]) -> Vec<String> {
    let (mut taken, mut names) = (Namespace::default(), vec![String::new(); instances.len()]);
    for is_shared in [false, true] {
        for (paths, name) in instances.iter().zip(&mut names) {
            let Some((field, parents)) = paths[0].split_last() else { continue };
            if (paths.len() > 1) != is_shared {
                continue;
            }
            let is_common =
                |&depth: &usize| paths.iter().all(|it| it.starts_with(&parents[..depth]));
            let depth = (0..=parents.len()).rfind(is_common).unwrap_or(0);
            let fields = paths.iter().filter_map(|path| path.last()?.split('$').next());
            let count = |field: &&str| fields.clone().filter(|other| other == field).count();
            let field = fields.clone().rev().max_by_key(count).unwrap_or(field);
            let short = format!("{}${field}", parents[..depth].join("$"));
            let is_usable = is_shared && !taken.0.contains(&short);
            *name = taken.claim(&if is_usable { short } else { paths[0].join("$") });
        }
    }
    names
}

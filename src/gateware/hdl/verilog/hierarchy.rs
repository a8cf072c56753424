//! Copies what a RustHDL probe sees of a design into a tree of [`Instance`]s.

use rust_hdl::core::atom::{Atom, AtomKind, is_atom_signed};
use rust_hdl::prelude::{Block, Probe, TypeDescriptor, TypeKind, Verilog};

use super::number::Number;

/// One block of a RustHDL design, with the blocks inside it, as it is copied for writing as
/// Verilog.
#[derive(Default)]
pub struct Instance {
    /// The name of the parent's field that holds this RustHDL block, such as `lanes$3` for an
    /// element of a `Vec`.
    pub name: String,
    pub body: Verilog,
    pub signals: Vec<Signal>,
    pub children: Vec<Instance>,
}

/// A port, local signal or constant of a block.
pub struct Signal {
    /// The signal's name, prefixed with the names of the RustHDL interfaces that hold it, as in
    /// `bus$ready`.
    pub name: String,
    pub kind: AtomKind,
    /// The signal's width in bits. A type of no bits gets a width of 1, since Verilog has no empty
    /// vectors.
    pub width: usize,
    pub is_signed: bool,
    /// The signal's value if it is a constant, at the width of RustHDL's literal: 64 bits for an
    /// enum.
    pub value: Option<Number>,
    pub descriptor: TypeDescriptor,
}

/// A field of a `LogicStruct` signal.
#[derive(Clone)]
pub struct Field {
    /// The name of a field of a struct-typed signal, prefixed with the names of the nested structs
    /// that hold it, as in `raster$x`.
    pub name: String,
    /// The position of a struct field's lowest bit within the signal that carries the whole struct.
    pub low: usize,
    pub width: usize,
}

/// A variant of an enum that derives RustHDL's `LogicState`, with its name and encoding in Verilog.
pub struct Variant {
    /// The variant's name in Verilog, such as `State$Idle`.
    pub name: String,
    /// The number that encodes this enum variant in Verilog, at the bit width of the enum.
    pub value: Number,
}

/// The settings of a `DFF` or an `EdgeDff`.
pub struct FlipFlop {
    /// The Verilog keyword for the active edge: `posedge` or `negedge`.
    pub edge: &'static str,
    /// The flip-flop's value at power-up.
    pub initial: Number,
}

impl Instance {
    /// Copies the hierarchy and signals of the RustHDL `block` into a tree, whose root is called
    /// `name`.
    pub fn read(block: &dyn Block, name: &str) -> Self {
        let mut reader = Reader { open: vec![Self::default()], namespaces: Vec::new() };
        block.accept(name, &mut reader);
        let mut outside = reader.open.swap_remove(0);
        outside.children.pop().unwrap_or(Self { name: name.into(), ..outside })
    }

    pub fn ports(&self) -> impl Iterator<Item = &Signal> {
        self.signals.iter().filter(|signal| signal.kind.is_parameter())
    }

    /// Returns the RustHDL block's clock edge and initial value if it is a plain flip-flop.
    /// RustHDL's design visitor cannot ask a block for its type, so a flip-flop is recognised by
    /// its ports and the whole of its Verilog text.
    pub fn flip_flop(&self) -> Option<FlipFlop> {
        let Verilog::Custom(text) = &self.body else { return None };
        let width = |name, kind| {
            Some(self.signals.iter().find(|it| it.name == name && it.kind == kind)?.width)
        };
        let bits = width("q", AtomKind::OutputParameter)?;
        let inputs = ["clock", "d"].map(|name| width(name, AtomKind::InputParameter));
        if inputs != [Some(1), Some(bits)] || self.signals.len() != 3 {
            return None;
        }
        let text: String = text.split_whitespace().collect();
        let rest = text.strip_prefix("initialbeginq=")?.strip_suffix("clock)beginq<=d;end")?;
        let (initial, edge) = rest.split_once(";endalways@(")?;
        let edge = ["posedge", "negedge"].into_iter().find(|&known| known == edge)?;
        Some(FlipFlop { edge, initial: Number::parse(initial)?.slice(0, bits) })
    }

    /// Returns the enum variants that a RustHDL block's logic can name: those in the types of its
    /// children's signals, and then those of its own signals. Where two have the same name, the
    /// later one counts.
    pub fn variants(&self) -> Vec<Variant> {
        let mut variants = Vec::new();
        let below = self.children.iter().flat_map(|child| &child.signals);
        let (ports, hidden): (Vec<_>, Vec<_>) = below.partition(|it| it.kind.is_parameter());
        for signal in hidden.into_iter().chain(ports).chain(&self.signals) {
            add_variants(&signal.descriptor, &mut variants);
        }
        variants
    }
}

impl Signal {
    /// Returns the fields of this signal if its type is a struct, each before the fields nested
    /// inside it. Signals of other types have none.
    pub fn fields(&self) -> Vec<Field> {
        let mut fields = Vec::new();
        add_fields(&self.descriptor, "", 0, &mut fields);
        fields
    }
}

fn width_of(descriptor: &TypeDescriptor) -> usize {
    match &descriptor.kind {
        TypeKind::Bits(width) | TypeKind::Signed(width) => *width,
        TypeKind::Enum(names) => names.len().next_power_of_two().ilog2() as usize,
        TypeKind::Composite(fields) => fields.iter().map(|field| width_of(&field.kind)).sum(),
    }
}

fn add_fields(descriptor: &TypeDescriptor, prefix: &str, mut low: usize, all: &mut Vec<Field>) {
    let TypeKind::Composite(fields) = &descriptor.kind else { return };
    for field in fields {
        let (name, width) = (format!("{prefix}{}", field.fieldname), width_of(&field.kind));
        all.push(Field { name: name.clone(), low, width });
        add_fields(&field.kind, &(name + "$"), low, all);
        low += width;
    }
}

fn add_variants(descriptor: &TypeDescriptor, all: &mut Vec<Variant>) {
    match &descriptor.kind {
        TypeKind::Enum(names) => all.extend((0..).zip(names).map(|(index, name)| Variant {
            name: name.replace("::", "$"),
            value: Number::new(index, width_of(descriptor).max(1)),
        })),
        TypeKind::Composite(fields) => fields.iter().for_each(|it| add_variants(&it.kind, all)),
        TypeKind::Bits(_) | TypeKind::Signed(_) => {}
    }
}

struct Reader {
    /// The RustHDL blocks that the walk over a design is inside, outermost first. They follow a
    /// dummy first entry, which receives the top block as its child.
    open: Vec<Instance>,
    /// The RustHDL interfaces that the walk over a design is inside, outermost first, each with the
    /// nesting depth of the block that has it.
    namespaces: Vec<(usize, String)>,
}

impl Probe for Reader {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        self.open.push(Instance { name: name.into(), body: node.hdl(), ..Instance::default() });
    }

    fn visit_start_namespace(&mut self, name: &str, _node: &dyn Block) {
        self.namespaces.push((self.open.len(), format!("{name}$")));
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let around = self.namespaces.iter().filter(|(depth, _)| *depth == self.open.len());
        let signal = Signal {
            name: around.map(|(_, prefix)| prefix.as_str()).chain([name]).collect(),
            kind: atom.kind(),
            width: atom.bits().max(1),
            is_signed: is_atom_signed(atom),
            value: (atom.kind() == AtomKind::Constant).then(|| Number::of(&atom.verilog())),
            descriptor: atom.descriptor(),
        };
        if let Some(block) = self.open.last_mut() {
            block.signals.push(signal);
        }
    }

    fn visit_end_namespace(&mut self, _name: &str, _node: &dyn Block) {
        self.namespaces.pop();
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        if let [.., parent, block] = &mut self.open[..] {
            parent.children.push(std::mem::take(block));
            self.open.pop();
        }
    }
}

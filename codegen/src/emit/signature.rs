//! What the generated source calls each function, and each of its outputs.

use lattice_lde_runtime::Model;
use lattice_lde_runtime::generated::Function;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

pub(super) struct Signature {
    pub name: String,
    /// The function's value in the runtime's enum.
    pub variant: TokenStream,
    /// What it gives, in words.
    pub summary: String,
    pub outputs: Vec<String>,
}

impl Signature {
    pub fn of(function: Function, model: &Model, order: usize) -> Self {
        let series = |name: &str, variant: TokenStream, what: &str| {
            let mut outputs = vec![format!("{name}_total")];
            outputs.extend((0..=order).map(|r| format!("{name}_order{r}")));
            let summary = format!("{what}, then its terms of order 0 to {order}");
            Self { name: name.into(), variant, summary, outputs }
        };
        match function {
            Function::FreeEnergy => series("f", quote!(Function::FreeEnergy), "The free energy"),
            Function::Phi => series("phi", quote!(Function::Phi), "The explicit ⟨φ⟩"),
            Function::Chi => series("chi", quote!(Function::Chi), "The explicit χ"),
            Function::Hessian(count) => Self::hessian(&model.trial_names()[..count]),
        }
    }

    fn hessian(names: &[&str]) -> Self {
        // With underscores in the names, two outputs could be spelled alike.
        let labels: Vec<String> = match names.iter().any(|name| name.contains('_')) {
            true => (0..names.len()).map(|index| format!("v{index}")).collect(),
            false => names.iter().map(ToString::to_string).collect(),
        };
        let mut outputs: Vec<String> = labels.iter().map(|a| format!("df_d{a}")).collect();
        for (row, a) in labels.iter().enumerate() {
            outputs.extend(labels[..=row].iter().map(|b| format!("d2f_d{a}_d{b}")));
        }
        let count = Literal::usize_unsuffixed(names.len());
        Self {
            name: format!("hessian_{}", names.concat().replace('_', "")),
            variant: quote!(Function::Hessian(#count)),
            summary: format!(
                "The gradient of f in `{}`, then its Hessian's lower triangle",
                names.join(", ")
            ),
            outputs,
        }
    }
}

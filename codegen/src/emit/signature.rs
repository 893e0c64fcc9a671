//! What the generated source calls each function, its inputs and its outputs.

use lattice_lde_runtime::Model;
use lattice_lde_runtime::generated::Function;
use lattice_lde_runtime::internal::Indexing;

pub(super) struct Signature {
    pub name: String,
    /// What it gives, in words.
    pub summary: String,
    /// The inputs before the site's moments. Prefixes keep a model's names clear of keywords.
    pub parameters: Vec<String>,
    pub outputs: Vec<String>,
    pub indexing: Indexing,
    /// The number of kinds of site, each of which has its own moments.
    pub kinds: usize,
}

impl Signature {
    pub fn of(function: Function, model: &Model, order: usize) -> Self {
        let mut parameters = vec!["kappa".to_string()];
        if Function::OF_POTENTIAL.contains(&function) {
            parameters.extend(["j".into(), "inverse_mu2".into()]);
        } else {
            for (index, name) in model.trial_names().into_iter().enumerate() {
                let is_plain = !name.contains("__") && !name.contains('.');
                parameters.push(if is_plain {
                    format!("delta_{name}")
                } else {
                    format!("delta{index}")
                });
            }
        }
        let physical = model.layout().physical_names();
        parameters
            .extend((0..model.layout().named(&physical).len()).map(|index| format!("bond{index}")));
        let time = ["r_cosh_mu", "r_sinh_mu"].map(String::from);
        parameters.extend(time.into_iter().take(model.layout().time(&physical).len()));
        let series = |name: &str, what: &str| {
            let mut outputs = vec![format!("{name}_total")];
            outputs.extend((0..=order).map(|r| format!("{name}_order{r}")));
            let summary = format!("{what}, then its terms of order 0 to {order}");
            let parameters = parameters.clone();
            Self {
                name: name.into(),
                summary,
                parameters,
                outputs,
                indexing: model.indexing(),
                kinds: model.layout().kinds(),
            }
        };
        match function {
            Function::FreeEnergy => series("f", "The free energy"),
            Function::Phi => series("phi", "The explicit ⟨φ⟩"),
            Function::Chi => series("chi", "The explicit χ"),
            Function::Hessian(count) => {
                Self::hessian(&model.trial_names()[..count], parameters, model)
            }
            Function::Potential => series("potential", "The effective potential Γ(m)"),
            Function::Source => series("source", "The equation of state J(m)"),
        }
    }

    fn hessian(names: &[&str], parameters: Vec<String>, model: &Model) -> Self {
        // With underscores in the names, two outputs could be spelled alike.
        let labels: Vec<String> = if names.iter().any(|name| name.contains(['_', '.'])) {
            (0..names.len()).map(|index| format!("v{index}")).collect()
        } else {
            names.iter().map(ToString::to_string).collect()
        };
        let mut outputs: Vec<String> = labels.iter().map(|a| format!("df_d{a}")).collect();
        for (row, a) in labels.iter().enumerate() {
            outputs.extend(labels[..=row].iter().map(|b| format!("d2f_d{a}_d{b}")));
        }
        Self {
            name: format!("hessian_{}", names.concat().replace(['_', '.'], "")),
            summary: format!(
                "The gradient of f in `{}`, then its Hessian's lower triangle",
                names.join(", ")
            ),
            parameters,
            outputs,
            indexing: model.indexing(),
            kinds: model.layout().kinds(),
        }
    }
}

//! The variables of the `for` loops around a statement, while those loops are unrolled.

use evalexpr::{ContextWithMutableVariables, HashMapContext};

/// The name and present value of the variable of each `for` loop around a RustHDL statement,
/// outermost first, while those loops are unrolled.
#[derive(Clone, Default)]
pub struct LoopVariables(Vec<(String, usize)>);

impl LoopVariables {
    /// Starts one pass of a RustHDL `for` loop that is being unrolled, in which the loop variable
    /// `name` is `value`.
    pub fn enter(&mut self, name: &str, value: usize) {
        self.0.push((name.to_owned(), value));
    }

    /// Ends the present pass of the innermost `for` loop that is being unrolled, and forgets its
    /// variable.
    pub fn leave(&mut self) {
        self.0.pop();
    }

    /// Returns the value of the innermost loop variable called `name`, if there is one.
    pub fn value(&self, name: &str) -> Option<usize> {
        self.0.iter().rfind(|(variable, _)| variable == name).map(|&(_, value)| value)
    }

    /// Returns the RustHDL signal name `name` with each index evaluated, such as `lanes$3$d` for
    /// `lanes[2*i+1]$d` when the loop variable `i` is 1. Fails if an index holds anything but
    /// numbers and loop variables.
    pub fn substitute(&self, name: &str) -> Result<String, String> {
        let (mut resolved, mut rest) = (String::new(), name);
        while let Some((before, inside)) = rest.split_once('[') {
            let (index, after) = inside.split_once(']').unwrap_or((inside, ""));
            resolved += &format!("{before}${}", self.evaluate(index)?);
            rest = after;
        }
        Ok(resolved + rest)
    }

    fn evaluate(&self, index: &str) -> Result<i64, String> {
        if let Some(value) = self.value(index).or_else(|| index.parse().ok()) {
            return Ok(value as i64);
        }
        let mut context = HashMapContext::new();
        for (name, value) in &self.0 {
            context.set_value(name.clone(), (*value as i64).into()).map_err(|it| it.to_string())?;
        }
        evalexpr::eval_int_with_context(index, &context)
            .map_err(|_| format!("its index `{index}` is not made of numbers and loop variables"))
    }
}

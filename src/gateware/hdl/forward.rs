//! The boilerplate of a type that wraps blocks and has no logic of its own.

/// Implements RustHDL's `Logic` and `Block` for a type that wraps a block, by passing each call on
/// to the block in `$field`.
///
/// A wrapper that shows itself differently to a `Probe`, RustHDL's design visitor, gives its own
/// `accept` as the last argument.
macro_rules! forward_block {
    ([$($generics:tt)*] $wrapper:ty, $field:tt) => {
        forward_block!([$($generics)*] $wrapper, $field, |this, name, probe| {
            this.$field.accept(name, probe);
        });
    };
    ([$($generics:tt)*] $wrapper:ty, $field:tt, |$this:ident, $name:ident, $probe:ident| $accept:block) => {
        impl<$($generics)*> Logic for $wrapper {
            fn update(&mut self) {}
        }

        impl<$($generics)*> Block for $wrapper {
            fn connect_all(&mut self) {
                self.$field.connect_all();
            }

            fn update_all(&mut self) {
                self.$field.update_all();
            }

            fn has_changed(&self) -> bool {
                self.$field.has_changed()
            }

            fn accept(&self, $name: &str, $probe: &mut dyn Probe) {
                let $this = self;
                $accept
            }
        }
    };
}

/// Implements `Deref` and `DerefMut` for a wrapper type. `$shared` and `$exclusive` are the
/// expressions that borrow the target, immutably and mutably.
macro_rules! forward_deref {
    ([$($generics:tt)*] $wrapper:ty => $target:ty, |$this:ident| $shared:expr, $exclusive:expr) => {
        impl<$($generics)*> std::ops::Deref for $wrapper {
            type Target = $target;

            fn deref(&self) -> &$target {
                let $this = self;
                $shared
            }
        }

        impl<$($generics)*> std::ops::DerefMut for $wrapper {
            fn deref_mut(&mut self) -> &mut $target {
                let $this = self;
                $exclusive
            }
        }
    };
}

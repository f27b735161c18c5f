//! Typed indices into the tables of a program and of a model.

use super::{
    Aspect, Closure, Const, Enum, Function, Method, Model, Port, Program, Record, Stat, Var,
};

macro_rules! ids {
    ($($id:ident => $owner:ident.$table:ident: $item:ty;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub u32);

        impl std::ops::Index<$id> for $owner {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$table[id.0 as usize]
            }
        }
    )*};
}

ids! {
    RecordId => Program.records: Record;
    EnumId => Program.enums: Enum;
    ConstId => Program.consts: Const;
    FunctionId => Program.functions: Function;
    ClosureId => Program.closures: Closure;
    ModelId => Program.models: Model;
    AspectId => Model.aspects: Aspect;
    PortId => Model.ports: Port;
    VarId => Model.vars: Var;
    StatId => Model.stats: Stat;
    MethodId => Model.methods: Method;
}

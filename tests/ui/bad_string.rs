fn main() {
    let _ = metacircular::sexp!(env!("A_VARIABLE_THAT_IS_NOT_SET"));
    let _ = metacircular::sexp!(env!("A_VARIABLE_THAT_IS_NOT_SET", "set it in build.rs"));
    let _ = metacircular::sexp!(concat!("(a ", name, ")"));
    let _ = metacircular::yolk!(include_str!("broken.yolk"));
}

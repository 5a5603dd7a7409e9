fn main() {
    let _ = metacircular::yolk_eval! { (self arg) };
    let _ = metacircular::bruijn_eval! { #![fuel(1000)] [0 0 0] [0 0 0] };
    let _ = metacircular::bruijn! { (+99999999999u) };
}

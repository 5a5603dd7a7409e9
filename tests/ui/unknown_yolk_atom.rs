fn main() {
    let _ = metacircular::yolk! { (haed arg) };
    let _ = metacircular::yolk! { (head null-arg?) };
}

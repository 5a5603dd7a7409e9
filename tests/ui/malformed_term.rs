fn main() {
    let _ = metacircular::bruijn! { [0 (-1u)] };
    let _ = metacircular::bruijn! { [0 []] };
    let _ = metacircular::bruijn! { [unquote(0)] };
    let _ = metacircular::mexpr! { [atom[x]; y] };
}

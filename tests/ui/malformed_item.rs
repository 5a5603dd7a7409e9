fn main() {
    let _ = metacircular::bruijn! { let twin x = x x; twin };
    let _ = metacircular::bruijn! { let twin = [0 0] };
    let _ = metacircular::bruijn! { let twin; 0 };
    let _ = metacircular::lambda!(|x x);
}

fn main() {
    let _ = metacircular::textbook! { |x| x };
    let _ = metacircular::debruijn!("λ0");
}

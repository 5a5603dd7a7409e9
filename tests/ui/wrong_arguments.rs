fn main() {
    let _ = metacircular::sexp!("(#name)", nmae = 1);
    let _ = metacircular::sexp!("(a)", unused = 1);
    let _ = metacircular::sexp!("(#a)", a = 1, a = 2);
    let _ = metacircular::sexp!("(#a #..a)", a = [1]);
    let _ = metacircular::sexp!("(a)", 5);
    let _ = metacircular::emmental!(65);
    let _ = metacircular::blc!(#bits);
}

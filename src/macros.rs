//! The macros. Each hands its input to the procedural macro along with `$crate`, which is how the generated code
//! finds this crate under any name.
//!
//! rustfmt leaves only braces alone, so those that take tokens ask the editor to complete them with braces.

/// An S-expression, as a [`Sexp`](crate::Sexp). Any symbol is allowed, and keeps its case.
///
/// `#name` and `#{expr}` put in a [`ToSexp`](crate::ToSexp) value, and `#..items` splices several into a list.
/// `#( … )*` repeats its contents for each item of the collections in it. Without those, the macro is a constant
/// expression.
///
/// ```
/// use metacircular::sexp;
///
/// let (name, items) = ("case-idx", [1, 2]);
/// assert_eq!(sexp! { (null? #name #..items) }.to_string(), "(null? case-idx 1 2)");
/// assert_eq!(sexp!("(∘ #f)", f = name).to_string(), "(∘ case-idx)");
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! sexp {
    ($($input:tt)*) => { $crate::__private::expand! { $crate sexp $($input)* } };
}

/// A Yolk program or value, as a [`Sexp`](crate::Sexp). Like [`sexp!`], but only Yolk's seven atoms compile.
///
/// ```
/// use metacircular::yolk;
///
/// static REST: metacircular::Sexp = yolk! { (tail arg) };
/// assert_eq!(yolk! { (head #REST) }.to_string(), "(head (tail arg))");
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! yolk {
    ($($input:tt)*) => { $crate::__private::expand! { $crate yolk $($input)* } };
}

/// Lisp definitions and then one expression, as one [`Sexp`](crate::Sexp). Symbols are folded to upper case.
///
/// Rust values go in as in [`sexp!`], but a boolean is `T` or `NIL`. A string keeps its case, and
/// [`lisp::symbol`](crate::lisp::symbol) folds one.
///
/// With the options `tower`, `interpreter`, `dialect` and `collapse`, it is what
/// [`Evaluator::prepare`](crate::lisp::Evaluator::prepare) gives. `#![import("file")]` adds the definitions of a file.
///
/// ```
/// use metacircular::lisp;
///
/// let program = lisp! { (defun twin (x) (cons x x)) (twin 'a) };
/// assert_eq!(lisp::eval(&program).unwrap(), lisp!("(a . a)"));
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! lisp {
    ($($input:tt)*) => { $crate::__private::expand! { $crate lisp $($input)* } };
}

/// Like [`lisp!`](macro@crate::lisp), in McCarthy's M-expressions.
///
/// ```
/// use metacircular::mexpr;
///
/// let program = mexpr! { ff[x] = [atom[x] -> x; T -> ff[car[x]]]; ff[((A . B) . C)] };
/// assert_eq!(metacircular::lisp::eval(&program).unwrap().to_string(), "A");
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! mexpr {
    ($($input:tt)*) => { $crate::__private::expand! { $crate mexpr $($input)* } };
}

/// A Pixley program or datum, as a [`Sexp`](crate::Sexp). Rust values go in as in [`sexp!`], but `#t` and `#f` are the
/// booleans, and a `bool` becomes one.
///
/// ```
/// use metacircular::pixley;
///
/// let items = ["a", "B"];
/// assert_eq!(pixley::eval(&pixley! { (cdr (quote #items)) }).unwrap(), pixley!("(B)"));
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! pixley {
    ($($input:tt)*) => { $crate::__private::expand! { $crate pixley $($input)* } };
}

/// A lambda term in bruijn's syntax, as a [`Term`](crate::Term).
///
/// Tokens may start with `use` and `let` items, and write bruijn's backquote and comma as `quote(..)` and
/// `unquote(..)`. `#name` and `#{expr}` put in a [`ToTerm`](crate::ToTerm) value, shifted so that no binder captures
/// it, and `#..items` adds arguments. In a string, the last line is the expression and those before it are a file.
///
/// ```
/// use metacircular::bruijn;
///
/// let free = bruijn! { 0 };
/// assert_eq!(bruijn! { let twin = [0 0]; [twin #free] }.to_string(), "[[0 0] 1]");
/// assert_eq!(bruijn! { use std::Logic::*; quote(true) }, bruijn!(":import std/Logic .\n`true"));
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! bruijn {
    ($($input:tt)*) => { $crate::__private::expand! { $crate bruijn $($input)* } };
}

/// The [quoted](crate::Term::quote) form of what [`bruijn!`] gives for the same input.
///
/// ```
/// use metacircular::bruijn_quote;
///
/// assert_eq!(bruijn_quote! { [0] }.to_string(), "[[[0 [[[2 [[0]]]]]]]]");
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! bruijn_quote {
    ($($input:tt)*) => { $crate::__private::expand! { $crate bruijn_quote $($input)* } };
}

/// A lambda term with named variables, as a [`Term`](crate::Term): closures as tokens, or `.lam` syntax as a string.
///
/// ```
/// use metacircular::lambda;
///
/// assert_eq!(lambda! { |f, x| f (f x) }, lambda!(r"\f\x. f (f x)"));
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! lambda {
    ($($input:tt)*) => { $crate::__private::expand! { $crate lam $($input)* } };
}

/// A lambda term with variables of one letter, as a [`Term`](crate::Term). Free letters become the free indices, in the
/// order in which they are met.
///
/// ```
/// use metacircular::{bruijn, textbook};
///
/// assert_eq!(textbook!("λxy.x(yz)"), bruijn! { [[1 (0 2)]] });
/// assert_eq!(textbook!("λx.Kxx", K = textbook!("λxy.x")), bruijn! { [[[1]] 0 0] });
/// ```
#[macro_export]
macro_rules! textbook {
    ($($input:tt)*) => { $crate::__private::expand! { $crate textbook $($input)* } };
}

/// A lambda term with indices from 1, as a [`Term`](crate::Term).
///
/// ```
/// use metacircular::{bruijn, debruijn};
///
/// assert_eq!(debruijn!("λλ2 (2 1)"), bruijn! { (+2u) });
/// ```
#[macro_export]
macro_rules! debruijn {
    ($($input:tt)*) => { $crate::__private::expand! { $crate debruijn $($input)* } };
}

/// A term in binary lambda calculus, as a [`Term`](crate::Term). Every character but `0` and `1` is ignored.
///
/// ```
/// use metacircular::blc;
///
/// assert_eq!(blc!("00 01 10 10").to_string(), "[0 0]");
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! blc {
    ($($input:tt)*) => { $crate::__private::expand! { $crate blc $($input)* } };
}

/// An [`emmental::Program`](crate::emmental::Program), from a string or a byte string.
///
/// ```
/// use metacircular::emmental;
///
/// assert_eq!(emmental::run(&emmental!(b"#65.\xff"), b"").unwrap(), b"A");
/// ```
#[macro_export]
macro_rules! emmental {
    ($($input:tt)*) => { $crate::__private::expand! { $crate emmental $($input)* } };
}

/// The result of a Yolk program on an input, computed while compiling. The input is `ifeq` if none is given.
///
/// Options: `tower`, `dialect`, `collapse`, `decode`, `fuel`, `memory`.
///
/// ```
/// use metacircular::yolk_eval;
///
/// static REST: metacircular::Sexp = yolk_eval! { #![tower(2)] (tail arg), (head cons) };
/// assert_eq!(REST.to_string(), "(cons)");
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! yolk_eval {
    ($($input:tt)*) => { $crate::__private::expand! { $crate yolk_eval $($input)* } };
}

/// The value of a Lisp program, computed while compiling.
///
/// Options: `tower`, `interpreter`, `dialect`, `collapse`, `import`, `decode`, `fuel`, `memory`.
///
/// ```
/// use metacircular::lisp_eval;
///
/// const NAMES: &[&str] = lisp_eval! { #![decode(&[&str])] (cons 'a (list 'b)) };
/// assert_eq!(NAMES, ["A", "B"]);
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! lisp_eval {
    ($($input:tt)*) => { $crate::__private::expand! { $crate lisp_eval $($input)* } };
}

/// The value of a Pixley program, computed while compiling. If a datum follows, that value is called on it.
///
/// Options: `tower`, `collapse`, `decode`, `fuel`, `memory`.
///
/// ```
/// use metacircular::pixley_eval;
///
/// const REST: &[&str] = pixley_eval! { #![tower(1)] #![decode(&[&str])] (lambda (items) (cdr items)), (a b) };
/// assert_eq!(REST, ["b"]);
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! pixley_eval {
    ($($input:tt)*) => { $crate::__private::expand! { $crate pixley_eval $($input)* } };
}

/// The normal form of a bruijn expression, computed while compiling.
///
/// Options: `tower`, `interpreter`, `collapse`, `import`, `strategy`, `eta`, `decode`, `fuel`, `memory`.
///
/// ```
/// use metacircular::bruijn_eval;
///
/// const EIGHT: u8 = bruijn_eval! { #![tower(1)] #![decode(u8)] (+3u) (+2u) };
/// assert_eq!(EIGHT, 8);
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! bruijn_eval {
    ($($input:tt)*) => { $crate::__private::expand! { $crate bruijn_eval $($input)* } };
}

/// The output of an Emmental program, computed while compiling, as a `&[u8]`. An input may follow the program.
///
/// Options: `decode`, `fuel`, `memory`.
///
/// ```
/// use metacircular::emmental_eval;
///
/// const TWICE: &str = emmental_eval!(#![decode(&str)] ",:..", "x");
/// assert_eq!(TWICE, "xx");
/// ```
#[macro_export]
macro_rules! emmental_eval {
    ($($input:tt)*) => { $crate::__private::expand! { $crate emmental_eval $($input)* } };
}

/// A Yolk program as a [`yolk::Function`](crate::yolk::Function), which is compiled to native code with the crate.
///
/// Options: `tower`, `dialect`, `collapse`, and the `fuel` and `memory` of each call.
///
/// ```
/// use metacircular::{yolk, yolk_fn};
///
/// const REST: yolk::Function = yolk_fn! { #![tower(2)] #![collapse] (tail arg) };
/// assert_eq!(REST.call::<Vec<String>>(["head", "cons"]).unwrap(), ["cons"]);
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! yolk_fn {
    ($($input:tt)*) => { $crate::__private::expand! { $crate yolk_fn $($input)* } };
}

/// Lisp definitions and then a function, as a [`lisp::Function`](crate::lisp::Function), which is compiled to native
/// code with the crate.
///
/// Options: `tower`, `interpreter`, `dialect`, `collapse`, `import`, and the `fuel` and `memory` of each
/// call. With `host(Type: method, ...)` the program calls those methods, on the value that
/// [`call_on`](crate::lisp::Function::call_on) is given.
///
/// ```
/// use metacircular::{lisp, lisp_fn};
///
/// static LAST: lisp::Function = lisp_fn! {
///     (defun last (items) (cond ((null (cdr items)) (car items)) (t (last (cdr items)))))
///     last
/// };
/// assert_eq!(LAST.call::<u8>(([1, 2, 3],)).unwrap(), 3);
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! lisp_fn {
    ($($input:tt)*) => { $crate::__private::expand! { $crate lisp_fn $($input)* } };
}

/// A Pixley program whose value is a procedure, as a [`pixley::Function`](crate::pixley::Function), which is compiled
/// to native code with the crate.
///
/// Options: `tower`, `collapse`, and the `fuel` and `memory` of each call.
///
/// ```
/// use metacircular::{pixley, pixley_fn};
///
/// static STARTS_WITH: pixley::Function = pixley_fn! { (lambda (items item) (equal? (car items) item)) };
/// assert!(STARTS_WITH.call::<bool>(([1, 2], 1)).unwrap());
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! pixley_fn {
    ($($input:tt)*) => { $crate::__private::expand! { $crate pixley_fn $($input)* } };
}

/// A bruijn expression as a [`lambda::Function`](crate::lambda::Function). Its tower is built and collapsed with the
/// crate.
///
/// Options: `tower`, `interpreter`, `collapse`, `import`, `strategy`, `eta`, and the `fuel` and `memory` of each call.
///
/// ```
/// use metacircular::{bruijn_fn, lambda, lambda::Ternary};
///
/// static FACTORIAL: lambda::Function = bruijn_fn! { use std::Math::*; fac };
/// assert_eq!(FACTORIAL.call::<u64>((Ternary(5),)).unwrap(), 120);
/// ```
#[macro_export]
#[rust_analyzer::macro_style(braces)]
macro_rules! bruijn_fn {
    ($($input:tt)*) => { $crate::__private::expand! { $crate bruijn_fn $($input)* } };
}

/// The program in a file, as the macro for its extension would give it; of a bruijn file, its `main`.
///
/// The path is relative to the file in which it is written, and may be made by `concat!` and `env!`. Editing the file,
/// or one that it imports, rebuilds the crate. It takes the options `import`, `shorten`, `fuel` and `memory`.
///
/// ```
/// use metacircular::include_program;
///
/// static DIFF: metacircular::Sexp = include_program!("../examples/mexpr/diff.mexpr");
/// assert_eq!(metacircular::lisp::eval(&DIFF).unwrap().iter().count(), 4);
/// ```
#[macro_export]
macro_rules! include_program {
    ($($input:tt)*) => { $crate::__private::expand! { $crate include_program $($input)* } };
}

/// A `match` on a [`Sexp`](crate::Sexp), whose patterns are quasi-quotations.
///
/// `#x` binds a `Sexp`, `#..rest` binds a `Vec` of them, and `_` matches anything. `#{ x: Type }` binds what decodes as
/// that type, `#( … )*` matches its contents any number of times, and `|` separates alternatives. The last arm must
/// match all values.
///
/// ```
/// use metacircular::sexp_match;
///
/// let operands = sexp_match!(metacircular::sexp! { (+ x x y) }, {
///     (+ #a #b #..rest) if a == b => 2 + rest.len(),
///     _ => 0,
/// });
/// assert_eq!(operands, 3);
/// ```
#[macro_export]
macro_rules! sexp_match {
    ($($input:tt)*) => { $crate::__private::expand! { $crate sexp_match $($input)* } };
}

/// Like [`sexp_match!`], with patterns that are read as Lisp is: `(ok _)` matches `(OK A)`, and `nil` the empty list.
///
/// ```
/// use metacircular::{lisp, lisp_match};
///
/// let answer = lisp::eval(&lisp! { (list 'ok 'a) }).unwrap();
/// assert_eq!(lisp_match!(&answer, { (ok #x) => Some(x), _ => None }), Some(lisp! { a }));
/// ```
#[macro_export]
macro_rules! lisp_match {
    ($($input:tt)*) => { $crate::__private::expand! { $crate lisp_match $($input)* } };
}

/// A `match` on a [`Term`](crate::Term), whose patterns are quasi-quotations in bruijn's syntax.
///
/// `#x` binds a subterm as it stands, and `#..rest` a `Vec` of arguments. `quote(..)` matches a quoted term, and
/// binds parts of the term that it encodes. Repetitions, types and alternatives are as in [`sexp_match!`].
///
/// ```
/// use metacircular::term_match;
///
/// let function = term_match!(metacircular::bruijn_quote! { [0] [[1]] }, {
///     quote(#f _) => Some(f),
///     _ => None,
/// });
/// assert_eq!(function.unwrap().to_string(), "[0]");
/// ```
#[macro_export]
macro_rules! term_match {
    ($($input:tt)*) => { $crate::__private::expand! { $crate term_match $($input)* } };
}

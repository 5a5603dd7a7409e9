//! The macros in hostile surroundings. `.ci/install` checks them under another name for the dependency.

#![deny(warnings, clippy::pedantic)]

macro_rules! use_every_macro {
    () => {
        #[test]
        fn every_macro_works() {
            let (subject, part0, items) = ("s", 7, [1, 2]);
            let value = ::metacircular::sexp! { (#subject #{ part0 + 1 } #..items #..{ items.iter().map(|n| n * 2) }) };
            let (first, rest) = ::metacircular::sexp_match!(&value, {
                (#first _ #..rest) if rest.len() > part0 - 4 => (first, rest.len()),
                #other => (other, subject.len()),
            });
            ::std::assert!(first == ::metacircular::sexp! { s } && rest == 4);
            let repeated = ::metacircular::sexp! { (#((#subject #items))*) };
            ::std::assert!(::metacircular::sexp_match!(repeated, { (#((_ #{ n: i8 }))*) | (#..{ n: i8 }) => n == items, _ => false }));
            let term = ::metacircular::bruijn_quote! { #{ ::metacircular::lambda!(|x| x) } #..{ [true] } };
            ::std::assert!(::metacircular::term_match!(term, { quote(#f _) => f == ::metacircular::blc!("0010"), _ => false }));
            ::std::assert!(::metacircular::bruijn_eval! { #![decode(u64)] (+1234567) } == 1_234_567);
            ::std::assert!(::metacircular::lisp_match!(::metacircular::lisp!(::core::env!("CARGO_PKG_NAME")), { metacircular-tests => true, _ => false }));
            ::std::assert!(::metacircular::yolk_eval! { arg } == ::metacircular::yolk! { ifeq });
            ::std::assert!(::metacircular::lisp_eval! { (quote (quote a)) } == ::metacircular::mexpr! { A });
            ::std::assert!(::metacircular::emmental_eval!("#35.") == ::metacircular::emmental!("#").as_bytes());
            ::std::assert!(::metacircular::include_program!("programs/main.bruijn") == ::metacircular::bruijn! { [0 0] [0] });
        }

        #[derive(::metacircular::ToSexp, ::metacircular::FromSexp, ::metacircular::ToTerm, ::metacircular::FromTerm)]
        enum Derived<T> {
            Without,
            With { value: T },
        }

        #[test]
        fn every_function_works() {
            let derived = (Derived::With { value: true },);
            ::std::assert!(::metacircular::yolk_fn! { (cons (head arg) arg) }.call::<[::std::string::String; 2]>(["arg"]).is_ok());
            ::std::assert!(::metacircular::lisp_fn! { #![dialect(modern)] (lambda (x) (car (list x))) }.call::<Derived<bool>>((&derived.0,)).is_ok());
            ::std::assert!(::metacircular::bruijn_fn! { [0] }.call::<Derived<bool>>(derived).is_ok());
            let hosted = ::metacircular::lisp_fn! { #![host(Run: r#type)] (lambda (x) (cond ((type x) (type (quote 1))) (t (progn (type x) x)))) };
            ::std::assert!(hosted.call_on::<bool>(&mut Run(1), (1,)).is_ok());
        }

        /// The generated code has a type of this name too.
        struct Run(i8);

        impl Run {
            fn r#type(&self, n: i8) -> bool {
                self.0 == n
            }
        }
    };
}

mod without_imports {
    #![no_implicit_prelude]
    use ::core::iter::Iterator as _;
    use ::core::prelude::v1::test;

    use_every_macro!();
}

#[allow(dead_code, non_camel_case_types, unused_macros)]
mod with_everything_shadowed {
    mod core {}
    mod std {}
    mod metacircular {}
    struct Vec;
    struct Ok;
    struct Some;
    struct None;
    struct Clone;
    struct Sexp;
    struct u8;

    macro_rules! vec {
        () => {};
    }

    use_every_macro!();
}

#[test]
fn fragments_of_a_users_macro_are_taken() {
    macro_rules! call {
        ($name:ident, $value:expr, $list:ident, $text:literal, $($word:tt)*) => {
            metacircular::sexp! { ($name #$value #{ $value * 2 } #..$list #{ metacircular::lisp!($text) } $($word)*) }
        };
    }
    let list = ['x'];
    assert_eq!(call!(f, 1 + 2, list, "'a", null? a - b).to_string(), "(f 3 6 x (QUOTE A) null? a - b)");
}

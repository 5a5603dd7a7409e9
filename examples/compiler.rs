//! Compiles an interpreter of one's own, written in Lisp, together with a program for it, into a native Rust function.
//! `docs/functions.md` has this example too.

use metacircular::{Error, FromSexp, ToSexp, lisp, lisp_fn};

#[derive(Clone, Copy, ToSexp)]
enum Event {
    Coin,
    Push,
    Kick,
}

#[derive(Debug, PartialEq, FromSexp)]
enum Outcome {
    Locked,
    Unlocked,
    NoRuleFor(String),
}

static TURNSTILE: lisp::Function = lisp_fn!(
    #![collapse]
    "; A machine is a list of states. A state is its name, and then (event next-state) rules.
     (defun run (machine state events)
       (cond ((null events) (car state))
             (t (follow machine (cdr state) events))))
     (defun follow (machine rules events)
       (cond ((null rules) (list 'no-rule-for (car events)))
             ((eq (caar rules) (car events)) (run machine (find (cadar rules) machine) (cdr events)))
             (t (follow machine (cdr rules) events))))
     (defun find (name machine)
       (cond ((eq (caar machine) name) (car machine))
             (t (find name (cdr machine)))))

     (define turnstile . ((locked (coin unlocked) (push locked))
                          (unlocked (push locked) (coin unlocked))))
     (lambda (events) (run turnstile (car turnstile) events))"
);

fn main() -> Result<(), Error> {
    let outcome: Outcome = TURNSTILE.call(([Event::Push, Event::Coin],))?;
    println!("after a push and a coin: {outcome:?}");
    let outcome: Outcome = TURNSTILE.call(([Event::Kick],))?;
    println!("after a kick: {outcome:?}");
    Ok(())
}

#[test]
fn it_runs_as_native_code() {
    assert_eq!(format!("{TURNSTILE:?}"), "Function(native)");
    let events = [Event::Push, Event::Coin, Event::Coin, Event::Push].repeat(1_000);
    assert_eq!(TURNSTILE.call::<Outcome>((&events,)).unwrap(), Outcome::Locked);
    assert_eq!(TURNSTILE.call::<Outcome>((&events[..2],)).unwrap(), Outcome::Unlocked);
    assert_eq!(TURNSTILE.call::<Outcome>(([Event::Coin, Event::Kick],)).unwrap(), Outcome::NoRuleFor("KICK".into()));
}

//! Register machines with jumps and subroutines, written in Lisp in several styles, and programs for them.

use super::Choices;

/// Ways to keep the registers `A` and `B`: the first store, the body of `(FETCH R S)`, and that of `(STORE R V S)`.
const STORES: [[&str; 3]; 4] = [
    [
        "(cons input nil)",
        "(cond ((eq r 'a) (car s)) (t (cdr s)))",
        "(cond ((eq r 'a) (cons v (cdr s))) (t (cons (car s) v)))",
    ],
    ["(list (list 'a input) (list 'b nil))", "(assoc r s)", "(cons (list r v) s)"],
    [
        "(list (cons 'a input) (cons 'b nil))",
        "(cond ((eq r (caar s)) (cdar s)) (t (fetch r (cdr s))))",
        "(cond ((eq r (caar s)) (cons (cons r v) (cdr s))) (t (cons (car s) (store r v (cdr s)))))",
    ],
    [
        "(list (list 'a input))",
        "(cond ((null s) nil) ((eq r (caar s)) (cadar s)) (t (fetch r (cdr s))))",
        "(cond ((null s) (list (list r v))) ((eq r (caar s)) (cons (list r v) (cdr s))) (t (cons (car s) (store r v (cdr s)))))",
    ],
];

/// Ways to write `JZ`: with a call in each arm, or with a test inside one call.
const BRANCHES: [&str; 2] = [
    "(cond ((fetch (cadar pc) s) (run (cdr pc) returns all s clock)) (t (run (find (caddar pc) all) returns all s clock)))",
    "(run (cond ((fetch (cadar pc) s) (cdr pc)) (t (find (caddar pc) all))) returns all s clock)",
];

const INPUTS: [&str; 3] = ["(copy '(i i i))", "(copy nil)", "'(i i)"];
const LABELS: usize = 4;

impl Choices<'_> {
    /// The source of a machine and its program, first without a declaration and then with one.
    ///
    /// Every run ends, since only `LOOP` jumps back and that takes a tick of the clock. `DEC` fails on zero.
    pub fn machine(&mut self) -> [String; 2] {
        let [first_store, fetch, store] = STORES[self.below(STORES.len())];
        let (branch, input) = (BRANCHES[self.below(BRANCHES.len())], INPUTS[self.below(INPUTS.len())]);
        let blocks: String = (0..LABELS).map(|label| self.block(label)).collect();
        let subroutine = self.several(3, Self::change).concat();
        ["", "(declare (known pc returns))"].map(|declaration| {
            format!(
                "(defun copy (x) (cond ((null x) nil) (t (cons (car x) (copy (cdr x))))))
                 (defun fetch (r s) {fetch})
                 (defun store (r v s) {store})
                 (defun find (name pc) (cond ((equal (car pc) name) pc) (t (find name (cdr pc)))))
                 (defun run (pc returns all s clock) {declaration}
                   (cond ((atom (car pc)) (run (cdr pc) returns all s clock))
                         ((eq (caar pc) 'inc) (run (cdr pc) returns all (store (cadar pc) (cons 'i (fetch (cadar pc) s)) s) clock))
                         ((eq (caar pc) 'dec) (run (cdr pc) returns all (store (cadar pc) (cdr (fetch (cadar pc) s)) s) clock))
                         ((eq (caar pc) 'mov) (run (cdr pc) returns all (store (cadar pc) (fetch (caddar pc) s) s) clock))
                         ((eq (caar pc) 'jz) {branch})
                         ((eq (caar pc) 'call) (run (find 'sub all) (cons (cdr pc) returns) all s clock))
                         ((eq (caar pc) 'ret) (run (car returns) (cdr returns) all s clock))
                         ((eq (caar pc) 'halt) (list (fetch 'a s) (fetch 'b s) clock))
                         ((null clock) (run (cdr pc) returns all s clock))
                         (t (run (find (cadar pc) all) returns all s (cdr clock)))))
                 (defun start (all input) (run all nil all {first_store} (copy '(i i i i i))))
                 (start '({blocks} l{LABELS} (halt) sub {subroutine} (ret)) {input})"
            )
        })
    }

    fn block(&mut self, label: usize) -> String {
        let instructions = self.several(4, |this| match this.below(7) {
            0 | 1 => format!("(jz {} l{})", this.register(), label + 1 + this.below(LABELS - label)),
            2 => format!("(loop l{})", this.below(LABELS)),
            3 => "(call)".to_owned(),
            _ => this.change(),
        });
        format!("l{label} {} ", instructions.concat())
    }

    fn change(&mut self) -> String {
        match self.below(6) {
            0..4 => format!("(inc {})", self.register()),
            4 => format!("(dec {})", self.register()),
            _ => format!("(mov {} {})", self.register(), self.register()),
        }
    }

    fn register(&mut self) -> char {
        ['a', 'b'][self.below(2)]
    }
}

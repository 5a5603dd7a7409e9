//! Random programs that call the methods of `script::Script`.

use crate::arbitrary::Choices;

const FUNCTIONS: usize = 4;

impl Choices<'_> {
    /// Functions that jump to each other and call each other as the host's coin falls, so their loops have any shape. The
    /// program ends in a function of no arguments.
    pub fn lisp_with_effects(&mut self) -> String {
        let function = |n| {
            let (turn, end) = (self.effects(3), self.effects(0));
            let (next, kept) = (self.below(FUNCTIONS), self.effects(1));
            let call = match self.below(4) {
                0 => format!("(cons {kept} (f{next} (draw) a))"),
                1 => format!("(both (f{next} b a) {kept})"),
                _ => format!("(f{next} {kept} a)"),
            };
            format!("(defun f{n} (a b) (cond ((flip) (progn {turn} {call})) (t {end})))\n")
        };
        (0..FUNCTIONS).map(function).collect::<String>() + "(lambda () (list (f0 (draw) '7) (f1 nil (draw)) (f2 t t)))"
    }

    fn effects(&mut self, depth: u32) -> String {
        let kind = if depth == 0 { self.below(3) } else { self.below(14) };
        let callee = self.below(FUNCTIONS);
        let constant = ["'2", "'-1", "'1099511627776", "'word", "nil", "'(1 2)"][self.below(6)];
        let mut part = || self.effects(depth - 1);
        match kind {
            0 => "a".into(),
            1 => "(note b)".into(),
            2 => "(draw)".into(),
            3 => format!("(note {})", part()),
            4 => format!("(both {} {})", part(), part()),
            5 => format!("(both {constant} {})", part()),
            6 => format!("(cons {} {})", part(), part()),
            7 => format!("(cond ((equal (draw) {constant}) {}) (t {}))", part(), part()),
            8 => format!("(cond ((draw) {}) (t {}))", part(), part()),
            9 => format!("((lambda (a unused) (list a a)) {} {})", part(), part()),
            10 => format!("(or (and (flip) {}) {})", part(), part()),
            11 => format!("(cond ((flip) {}) (t (f{callee} b a)))", part()),
            12 => format!("(maplist (both a {}) (lambda (rest) (note (car rest))))", part()),
            _ => format!("(equal {} {})", part(), part()),
        }
    }

    /// So many random stretches of Brainfuck, with their loops closed at the end.
    pub fn brainfuck(&mut self, stretches: usize) -> String {
        let (mut program, mut open, choices) = (String::new(), 0, self.0);
        for stretch in 0..stretches {
            for choice in choices.iter().cycle().skip(37 * stretch).take(60) {
                let command = b"++-><.,[[]]]"[(usize::from(*choice) + stretch) % 12];
                if command != b']' || open > 0 {
                    open = open + usize::from(command == b'[') - usize::from(command == b']');
                    program.push(command.into());
                }
            }
        }
        program + &"]".repeat(open)
    }
}

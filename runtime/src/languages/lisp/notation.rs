//! The notations `.lisp` and `.mexpr`, as the [`Syntax`] through which `Program`, sessions and the macros use Lisp.

use std::io::{self, Read, Write};

use super::checks::{Findings, Written, check};
use super::closure::{Closure, Translated};
use super::definitions::{Definition, Definitions};
use super::file::{File, Style};
use super::forms::Preamble;
use super::methods::{self, method_of};
use super::sector::Ports;
use super::{Dialect, Evaluator, display, second_opinion, symbols};
use crate::budget::Budget;
use crate::engines::lists::heap::Ref;
use crate::error::{Error, Result};
use crate::languages::interface::{
    AsFunction, Code, Context, Entry, Grammar, Lines, Structure, Syntax, Text, Translation, Value, Workspace, Writer,
};
use crate::languages::origins::{Origin, warnings};
use crate::languages::settings::{Setting, Settings};
use crate::text::excerpt::quoted;
use crate::values::reading::Reading;
use crate::values::sexp::{Sexp, encode};
use crate::values::trace::Trace;
use crate::vectors::{CollectVec, sort_by};

pub(crate) const LISP: Syntax = Syntax {
    grammar: Grammar::Lists(encode::Style::Lisp),
    read: |text, context| Program::boxed(Style::Lists, text, context),
    writer: Some(Writer::Form(
        &[Grammar::Lists(encode::Style::Lisp), Grammar::Mexpr],
        |form, lines, output| match lines {
            Lines::One => writeln!(output, "{}", display(form)),
            Lines::AsNeeded => writeln!(output, "{:#}", display(form)),
        },
    )),
    settings: &[Setting::Tower, Setting::Interpreter, Setting::Dialect, Setting::Collapse, Setting::Import],
    check: |settings| Evaluator::of(settings).map(drop),
    has_argument: false,
    workspace: |settings| Entries::boxed(Style::Lists, settings),
    how_to_define: "`(defun name (x) body)` defines a function.",
};

pub(crate) const MEXPR: Syntax = Syntax {
    grammar: Grammar::Mexpr,
    read: |text, context| Program::boxed(Style::Mexprs, text, context),
    writer: None,
    workspace: |settings| Entries::boxed(Style::Mexprs, settings),
    how_to_define: "`name[x] = body` defines a function.",
    ..LISP
};

struct Program {
    /// The definitions made so far, if this program is an entry of a session.
    earlier: Vec<Definition>,
    imports: Vec<File>,
    file: File,
}

fn read_imports(settings: &Settings, reading: &mut Reading) -> Result<Vec<File>> {
    let dialect = Evaluator::of(settings)?.dialect;
    reading.without_holes(|reading| {
        settings.imports.iter().map(|name| File::load(name, dialect, reading)).try_collect_vec()
    })
}

impl Program {
    fn files(&self) -> impl Iterator<Item = &File> {
        self.imports.iter().chain([&self.file])
    }

    /// Returns the file's one expression, wrapped in its definitions, those of its imports, and the host's methods.
    fn expression(&self, settings: &Settings) -> Result<Sexp> {
        self.file.forms.expect_one_expression(self.file.source())?;
        let (mut preamble, mut budget) = (Preamble::default(), Budget::new(settings.shared.limits));
        for method in &settings.methods {
            let (name, value) = methods::definition(method, Evaluator::of(settings)?.dialect)?;
            preamble.define(name, value);
        }
        for import in &self.imports {
            preamble.read(&import.forms, import.source(), &mut budget)?;
        }
        Ok(preamble.read(&self.file.forms, self.file.source(), &mut budget)?.remove(0))
    }

    /// Runs the static checks. The program is first taken to be closed (see `checks`), since only translating it can
    /// tell, and most programs have no mistake either way.
    fn check(&self, closure: &Closure, evaluator: Evaluator, budget: &Budget) -> Result<Findings> {
        let written =
            Written { defuns: self.file.defuns(), computed: self.files().flat_map(File::computed).collect_vec() };
        let findings = check(closure, &written, false, evaluator.dialect)?;
        let direct = evaluator.tower(0).collapse(false);
        if findings.mistakes.is_empty() || closure.translate(&direct, budget)?.program.is_some() {
            return Ok(findings);
        }
        Ok(Findings { mistakes: check(closure, &written, true, evaluator.dialect)?.mistakes, ..findings })
    }

    fn locate(&self, error: Error) -> Error {
        self.files().fold(error, |error, file| file.places.locate(error))
    }

    fn boxed(style: Style, text: Text, context: &mut Context) -> Result<Box<dyn Code>> {
        let style = style.for_dialect(Evaluator::of(context.settings)?.dialect);
        let imports = read_imports(context.settings, &mut context.reading)?;
        Ok(Box::new(Self {
            earlier: Vec::new(),
            imports,
            file: File::read(style, &text.source()?, &mut context.reading)?,
        }))
    }

    /// Loads the imports, and then calls [`File::walk`] on the program, which is read again if the dialect in
    /// `settings` has another reader.
    fn walk(
        &self,
        settings: &Settings,
        ports: &mut Ports,
        evaluate: impl FnMut(&mut Definitions, &Sexp, &mut Ports) -> Result<()>,
    ) -> Result<()> {
        let evaluator = Evaluator::of(settings)?;
        let mut definitions = Definitions::new(evaluator);
        for definition in &self.earlier {
            definitions.define(definition.clone());
        }
        for file in &self.imports {
            file.values(&mut definitions, ports)?;
        }
        let style = self.file.style.for_dialect(evaluator.dialect);
        if style == self.file.style {
            return self.file.walk(&mut definitions, ports, evaluate);
        }
        File::read(style, self.file.source(), &mut Reading::new(settings.shared.limits))?.walk(
            &mut definitions,
            ports,
            evaluate,
        )
    }
}

impl Code for Program {
    fn structure(&self) -> Structure<'_> {
        Structure::Forms(self.file.forms.iter().map(|form| form.datum.clone()).collect_vec())
    }

    fn structure_to_write(&self) -> Structure<'_> {
        Structure::Forms(self.file.forms.for_printing(self.file.source()))
    }

    fn prepared_as_lisp(&self, settings: &Settings) -> Result<Option<Vec<Sexp>>> {
        let (evaluator, mut forms) = (Evaluator::of(settings)?, Vec::new());
        self.walk(settings, &mut Ports::none(), |definitions, expression, _| {
            let prepared = evaluator.prepared_forms(&definitions.close(expression)?);
            prepared.map(|prepared| forms.extend(prepared)).map_err(|error| definitions.in_its_definition(error))
        })?;
        Ok(Some(forms))
    }

    fn warning(&self) -> Option<String> {
        let (forms, source) = (&self.file.forms, self.file.source());
        let doubt = self.files().find_map(|file| file.doubt.clone());
        doubt.or(forms.has_only_definitions(source).then(|| {
            let name = source.name().unwrap_or("the source");
            format!("{name} has only definitions; add an expression, or name it with `--import` to call them from another source")
        }))
    }

    fn run(&self, settings: &Settings, input: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
        let print = |definitions: &mut Definitions, expression: &_, ports: &mut Ports| {
            definitions.print(expression, ports, Lines::One)
        };
        let evaluator = Evaluator::of(settings)?;
        let outcome = self.walk(settings, &mut Ports::new(input, output), print);
        outcome.map_err(|error| second_opinion::advise(error, &self.file, evaluator))
    }

    fn trace(&self, settings: &Settings, input: &mut dyn Read) -> Result<Trace> {
        let mut whole = Trace::empty();
        let outcome = self.walk(settings, &mut Ports::new(input, io::sink()), |definitions, expression, ports| {
            if whole.error().is_none() {
                whole.append(definitions.trace(expression, ports));
            }
            Ok(())
        });
        if let (Err(error), None) = (outcome, whole.error()) {
            whole.append(Trace::failed(error));
        }
        Ok(whole)
    }

    fn to_value(&self, settings: &Settings) -> Result<Value> {
        let prepared = Evaluator::of(settings)?.prepare(&self.expression(settings)?);
        prepared.map(Value::Sexp).map_err(|error| self.locate(error))
    }

    fn to_function(&self, settings: &Settings, budget: &Budget) -> Result<AsFunction> {
        if let Some((name, _, form)) = self.file.forms.definitions(self.file.source()).last()
            && self.file.forms.has_only_definitions(self.file.source())
        {
            let message =
                format!("there are only definitions; end with the function to call, such as {}", quoted(name));
            return Err(Error::syntax(message).at(self.file.source(), form.span.clone()));
        }
        let evaluator = Evaluator::of(settings)?;
        let closure = Closure::of(&evaluator, &self.expression(settings)?).map_err(|error| self.locate(error))?;
        let Translated { library, program, .. } =
            closure.translate(&evaluator, budget).map_err(|error| self.locate(error))?;
        let atoms = library.heap.atoms().iter().zip(0..);
        let methods = atoms.filter_map(|(atom, n)| Some((Ref::atom(n), method_of(atom)?.to_owned())));
        let methods = methods.filter(|(_, method)| settings.methods.contains(method)).collect_vec();
        let translation = match program {
            Some(program) => Ok(Translation { program, constants: library.heap.put_away(), methods }),
            None if closure.arity.is_none() => Err("it is a built-in function or a method, and no `LAMBDA`"),
            None => Err("it calls or evaluates something that is known only at run time, or has a malformed form"),
        };
        let Findings { mistakes, mut method_calls } = self.check(&closure, evaluator, budget)?;
        sort_by(&mut method_calls, Ord::cmp);
        method_calls.dedup();
        let origins: Vec<Origin> = self.files().flat_map(File::origins).collect_vec();
        let (source, warnings) = (Value::Sexp(closure.to_expression()), warnings(mistakes, &origins));
        Ok(AsFunction { source, translation, origins, warnings, written_calls: method_calls })
    }

    fn evaluate(&self, settings: &Settings, _: Option<Value>) -> Result<Value> {
        self.file.forms.expect_one_expression(self.file.source())?;
        let mut result = None;
        self.walk(settings, &mut Ports::none(), |definitions, expression, ports| {
            definitions.eval(expression, ports).map(|value| result = Some(value))
        })?;
        result.map(Value::Sexp).ok_or_else(|| Error::eval("there is no input for `READ` here"))
    }
}

/// The state of an interactive session: the definitions that its entries have made.
struct Entries {
    style: Style,
    definitions: Definitions,
}

impl Entries {
    fn boxed(style: Style, settings: &Settings) -> Result<Box<dyn Workspace>> {
        let mut definitions = Definitions::new(Evaluator::of(settings)?);
        for file in read_imports(settings, &mut Reading::new(settings.shared.limits))? {
            file.values(&mut definitions, &mut Ports::none())?;
        }
        Ok(Box::new(Self { style, definitions }))
    }

    fn perform(&mut self, read: impl FnOnce(Dialect, &mut Reading) -> Result<File>, entry: Entry) -> Result<()> {
        self.definitions.evaluator = Evaluator::of(entry.settings)?;
        let file = read(self.definitions.evaluator.dialect, &mut Reading::new(entry.settings.shared.limits))?;
        file.walk(
            &mut self.definitions,
            &mut Ports::new(entry.input, entry.output),
            |definitions, expression, ports| {
                if !entry.is_traced {
                    return definitions.print(expression, ports, Lines::AsNeeded);
                }
                let (trace, output) = (definitions.trace(expression, ports), ports.output()?);
                Ok(writeln!(output, "{trace}").and_then(|()| output.flush())?)
            },
        )
    }
}

impl Workspace for Entries {
    fn enter(&mut self, text: &str, entry: Entry) -> Result<()> {
        let style = self.style;
        self.perform(|dialect, reading| File::read(style.for_dialect(dialect), &text.into(), reading), entry)
    }

    fn code(&mut self, text: &str, settings: &Settings) -> Result<Box<dyn Code>> {
        let style = self.style.for_dialect(Evaluator::of(settings)?.dialect);
        let file = File::read(style, &text.into(), &mut Reading::new(settings.shared.limits))?;
        Ok(Box::new(Program { earlier: self.definitions.all().to_vec(), imports: Vec::new(), file }))
    }

    fn import(&mut self, name: &str, entry: Entry) -> Result<()> {
        self.perform(|dialect, reading| File::load(name, dialect, reading), entry)
    }

    fn names(&self) -> Vec<String> {
        let built_in = symbols::built_in_names().chain(["DEFUN", "DEFINE"]).map(String::from);
        self.definitions.names().map(Sexp::to_string).chain(built_in).collect_vec()
    }

    fn reads_input(&self, settings: &Settings) -> bool {
        Evaluator::of(settings).is_ok_and(|evaluator| evaluator.dialect == Dialect::Sectorlisp)
    }
}

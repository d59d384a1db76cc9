//! Any bytes as a file in each language, through to rendered diagnostics or a short run.

#![no_main]

use std::io;

use comm_frontend::{
    CourseFile, CourseFormat, Diagnostic, Language, Options, Severity, Source, Unit, decode,
};
use comm_isa::assembly::{self, Listing};
use comm_semantics::{Setup, Subject};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(decoded) = decode("fuzzed", bytes) else {
        return;
    };
    let source = decoded.source;
    let mut zoo = Options::default();
    zoo.plzoo = true;
    exercise(&Unit::new(source.clone(), Language::Comm), &zoo);
    for &language in Language::ALL {
        exercise(&Unit::new(source.clone(), language), &Options::default());
    }
    for file in [CourseFormat::Maude, CourseFormat::Prolog]
        .map(|format| CourseFile::new(source.clone(), format))
        .iter()
        .flatten()
    {
        for unit in file
            .commands()
            .map(|(_, unit)| unit)
            .chain(file.choices().iter().map(|choice| file.select(choice)))
            .take(4)
        {
            match unit {
                Ok(unit) => exercise(&unit, &Options::default()),
                Err(error) => render(&[error], &source),
            }
        }
    }
    let _ = assembly::parse("fuzzed", source.text());
});

fn exercise(unit: &Unit, options: &Options) {
    let subject = match Subject::new(unit, options) {
        Ok(accepted) => {
            render(&accepted.warnings, unit.source());
            accepted.value
        }
        Err(rejected) => {
            assert!(
                rejected
                    .diagnostics
                    .iter()
                    .any(|diagnostic| diagnostic.severity == Severity::Error)
            );
            return render(&rejected.diagnostics, unit.source());
        }
    };
    unit.outline(options).unwrap();
    if unit.language() != Language::Lambda {
        let module = unit.compile(options).unwrap().value;
        let assembled =
            assembly::parse("listing", &Listing::new(&module).annotated().to_string()).unwrap();
        assert_eq!(assembled.code, module.code);
        // The rules give every element of an array a cell at once.
        if module
            .routines()
            .iter()
            .any(|routine| routine.frame_cells > 1000)
        {
            return;
        }
    }
    let mut setup = Setup::default();
    (setup.max_steps, setup.max_bits) = (Some(30), 1000);
    subject.evaluate(&setup, &mut io::sink());
    subject.trace(&setup, &mut io::sink(), &mut |_, _| Ok(()));
}

fn render(diagnostics: &[Diagnostic], source: &Source) {
    for diagnostic in diagnostics {
        let text = diagnostic.render(source, false);
        assert!(
            !text.contains(|character: char| character.is_control() && !"\n\t".contains(character))
        );
    }
}

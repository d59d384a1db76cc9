//! From source text to a verified module, in statements a second.

use comm_benches::generated;
use comm_frontend::{Language, Options, Source, Unit};
use criterion::{BenchmarkId, Criterion, Throughput};

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("compile");
    for (name, generate) in generated::LONG {
        for statements in [10_000, 100_000] {
            let unit = Unit::new(Source::new(name, &generate(statements)), Language::Comm);
            group.throughput(Throughput::Elements(statements as u64));
            group.bench_function(BenchmarkId::new(name, statements), |bencher| {
                bencher.iter(|| unit.compile(&Options::default()).unwrap())
            });
        }
    }
    group.finish();
    criterion.final_summary();
}

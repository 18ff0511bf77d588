//! Evaluates a schedule and improves it, with no Python: `cargo run -p ncsea-core --example improve`.

use std::error::Error;
use std::sync::Arc;

use ncsea_core::decode::decode;
use ncsea_core::search::{Cooling, Method, Origin, Plan, Search, Task};
use ncsea_core::{Job, Machine, Operation, Shop, Terms};

fn main() -> Result<(), Box<dyn Error>> {
    // Three jobs of two operations, each with its pairs of machine and time.
    let times: [&[_]; 6] = [&[(0, 5), (1, 7)], &[(2, 4)], &[(0, 3)], &[(1, 2), (2, 6)], &[(1, 4)], &[(2, 3)]];
    let job = |(j, due): (usize, i64)| Job {
        due_from: due,
        due_to: due + 1,
        earliness_weight: 4,
        tardiness_weight: 1,
        ..Job::new(2 * j..2 * j + 2)
    };
    let jobs = [14, 6, 8].into_iter().enumerate().map(job).collect();
    let operations = times.map(Operation::new).into();
    let shop = Arc::new(Shop::new(vec![Machine::default(); 3], jobs, operations, Terms::default())?);

    let first = decode(&shop, &[0.1, 0.2, 0.3, 0.4, 0.5, 0.6]).map_err(|refusal| format!("{refusal:?}"))?;
    println!("decoded: {:?}", first.score);

    let placed: Vec<_> = first.machine.iter().zip(&first.start).map(|(&m, &start)| Some((m, start))).collect();
    let origin = Origin::Plan(Arc::new(Plan::resembling(&shop, &placed)));
    let cooling = Cooling { from: 0.5, to: 0.03, load_weight: 0.1, price: 6.0 };
    let task = |method| Task { origin: origin.clone(), method, evaluations: 2000, seconds: f64::INFINITY, seed: 1 };
    let mut search = Search::new(Arc::clone(&shop));
    search.run(vec![task(Method::Tabu(0.3)), task(Method::Anneal(20, cooling))], 2, &|| false);

    let front = search.timetables(&search.front(10), 1);
    for timetable in &front {
        timetable.verify(&shop)?;
        println!("improved: {:?}, starts {:?}", timetable.score, timetable.start);
    }
    let better =
        |score: ncsea_core::Score| score.makespan <= first.score.makespan && score.penalty < first.score.penalty;
    if front.iter().any(|timetable| better(timetable.score)) { Ok(()) } else { Err("nothing better".into()) }
}

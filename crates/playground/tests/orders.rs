//! The choice of the order in which a λ-term is reduced, without a browser.

use serde_json::{Value, json};

fn first_event(job: &str, name: &str, file: &str, strategy: &str) -> Value {
    let request = json!({ "job": job, "name": name, "program": "", "inputs": {}, "optimizes": true, "strategy": strategy });
    let mut events = Vec::new();
    comm_playground::answer(
        request.to_string().as_bytes(),
        file.as_bytes(),
        &mut |event, _| {
            events.push(serde_json::from_str::<Value>(event).unwrap());
        },
    );
    events.swap_remove(0)
}

#[test]
fn run_and_steps_follow_the_chosen_order() {
    let term = "λx. (λy. y) x";
    assert_eq!(
        first_event("run", "p.lambda", term, "normal")["text"],
        "λx. x\n"
    );
    assert_eq!(
        first_event("run", "p.lambda", term, "name")["text"],
        "λx. (λy. y) x\n"
    );
    assert_eq!(
        first_event("table", "p.lambda", term, "normal")["rows"],
        json!([
            ["", "rule", "term"],
            ["0", "start", "λx. ⟦(λy. y) x⟧"],
            ["1", "beta", "λx. x"]
        ])
    );
}

#[test]
fn another_language_ignores_the_choice() {
    assert_eq!(
        first_event("table", "p.comm", "print 1", "normal")["event"],
        "table"
    );
}

//! The paper's figures: one reader, 10,000 tags, the mean of 20 seeds, without headers.

use rollcall_coordinator::protocol::{Protocol, Tuning};

use crate::{clean_grid, exact_audit, request};

async fn mean_payload_ms(protocol: Protocol, missing_rate: f64, seeds: u64, tune: impl Fn(&mut Tuning)) -> f64 {
    let mut sum = 0.0;
    for seed in 0..seeds {
        let site = clean_grid(1, 10_000, missing_rate, seed);
        let mut request = request(&site, protocol, seed);
        tune(&mut request.tuning);
        sum += exact_audit(&site, request).await.air().payload_ms;
    }
    sum / seeds as f64
}

fn assert_near(ours: f64, papers: f64) {
    println!("{ours:.0} ms against the paper's {papers} ms");
    assert!((ours / papers - 1.0).abs() <= 0.05, "{ours} ms is not within 5% of {papers} ms");
}

#[tokio::test]
async fn ssmti_takes_910_ms_at_any_missing_rate() {
    for rate in [0.0, 0.1, 0.9, 1.0] {
        assert_near(mean_payload_ms(Protocol::Ssmti, rate, 20, |_| ()).await, 910.0);
    }
}

#[tokio::test]
async fn ismti_takes_the_papers_time_and_little_more_with_the_rate_unknown() {
    for (rate, papers) in [(0.0, None), (0.1, Some(1450.0)), (0.3, None), (0.7, None), (0.8, None), (0.9, Some(470.0))]
    {
        let told = mean_payload_ms(Protocol::Ismti, rate, 20, |tuning| tuning.assumed_missing_rate = rate).await;
        papers.into_iter().for_each(|papers| assert_near(told, papers));
        let untold = mean_payload_ms(Protocol::Ismti, rate, 20, |_| ()).await;
        println!("rate {rate}: {:.3} times as long untold", untold / told);
        assert!(untold <= 1.3 * told, "at rate {rate}: {untold} ms against {told} ms");
    }
}

#[tokio::test]
async fn reading_ids_takes_about_e_slots_a_tag() {
    assert_near(mean_payload_ms(Protocol::Inventory, 0.1, 5, |_| ()).await, 58_750.0);
}

#[tokio::test]
async fn string_length_and_load_are_settings_and_extreme_ones_still_finish() {
    for protocol in [Protocol::Ssmti, Protocol::Ismti] {
        let best = mean_payload_ms(protocol, 0.1, 1, |_| ()).await;
        assert!(mean_payload_ms(protocol, 0.1, 1, |tuning| tuning.string_length = 1).await > 3.0 * best);
        assert!(mean_payload_ms(protocol, 0.1, 1, |tuning| tuning.load = Some(0.1)).await > 2.0 * best);
        assert!(mean_payload_ms(protocol, 0.1, 1, |tuning| tuning.load = Some(3.5)).await > 1.2 * best);
        assert!(mean_payload_ms(protocol, 0.1, 1, |tuning| tuning.load = Some(100.0)).await < 1.2 * best);
    }
    assert!(mean_payload_ms(Protocol::Ismti, 0.0, 1, |tuning| tuning.assumed_missing_rate = 1.0).await < 2000.0);
}

use super::*;

fn batch(keys: &[u64]) -> Batch {
    Batch {
        keys: keys.to_vec(),
        ..Batch::default()
    }
}

#[test]
fn every_entry_is_found_and_none_of_an_earlier_table() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut earlier = Vec::new();
    for count in [300_000, 5000, 1] {
        let keys: Vec<u64> = (0..count).map(|_| rng.u64(..)).collect();
        let table = Table::new(count).unwrap();
        let (first, second) = keys.split_at(count / 3);
        table.insert(&mut batch(first), 0, false);
        table.insert(&mut batch(second), first.len(), true);
        let mut found = Vec::new();
        table.find(
            &mut batch(&[&keys[..], &earlier].concat()),
            &mut |position, value| found.push((position, value as usize)),
        );
        found.sort_unstable();
        assert!(found.into_iter().eq((0..count).zip(0..count)) && !table.is_lossy());
        earlier = keys;
    }
}

#[test]
fn a_lookup_gives_up_on_many_copies_of_one_key() {
    let table = Table::new(5000).unwrap();
    table.insert(&mut batch(&[7; 5000]), 0, false);
    let mut found = 0;
    table.find(&mut batch(&[7]), &mut |_, _| found += 1);
    assert_eq!((found, table.is_lossy()), (LONGEST_CHAIN, true));
}

fn invent() -> rumorlab::Rumor {
    rumorlab::Rumor(())
}

fn main() {}

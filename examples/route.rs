//! Routing a key. This needs none of the suite, so it builds with `default-features = false`.

use ringbench::RingMap;

fn main() -> Result<(), ringbench::Error> {
    let caches = RingMap::new([("cache-a", "10.0.0.1:11211"), ("cache-b", "10.0.0.2:11211")])?;
    for key in ["user:42", "user:43"] {
        let address = caches.get(key).unwrap_or(&"no cache");
        println!("{key} is cached at {address}");
    }
    Ok(())
}

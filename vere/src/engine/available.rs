//! How much memory this process may have: the machine's, or less if a cgroup says so.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

/// `None` on a system that has no `/proc`.
pub fn bytes() -> Option<u64> {
    static BYTES: LazyLock<Option<u64>> = LazyLock::new(|| bytes_under(Path::new("/")));
    *BYTES
}

fn bytes_under(root: &Path) -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(root.join(path.strip_prefix("/").ok()?)).ok();
    let text = |path: &str| read(Path::new(path)).unwrap_or_default();
    let machine = text("/proc/meminfo").lines().find_map(|line| {
        let kibibytes = line.strip_prefix("MemTotal:")?.trim().strip_suffix("kB")?;
        kibibytes.trim().parse::<u64>().ok()?.checked_mul(1024)
    });
    let files = limit_files(&text("/proc/self/cgroup"), &text("/proc/self/mountinfo"));
    // With no limit, a file holds `max` or a huge number.
    let limits = (files.iter()).filter_map(|file| read(file)?.trim().parse::<u64>().ok());
    limits.chain(machine).min()
}

/// The files that may limit us: those of our cgroup and of each above it, in either version.
fn limit_files(cgroups: &str, mounts: &str) -> Vec<PathBuf> {
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let ours = |is_wanted: &dyn Fn(&str) -> bool| {
        cgroups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            is_wanted(controllers).then(|| PathBuf::from(path))
        })
    };
    let mut files = Vec::new();
    for (mount, system) in mounts.lines().filter_map(|line| line.split_once(" - ")) {
        let [mount, system] = [mount, system].map(|half| half.split(' ').collect::<Vec<_>>());
        let (names, path): (&[&str], _) = match system[..] {
            ["cgroup2", ..] => (&["memory.max", "memory.high"], ours(&str::is_empty)),
            ["cgroup", _, options] if has_memory(options) => {
                (&["memory.limit_in_bytes"], ours(&has_memory))
            }
            _ => continue,
        };
        let (Some(path), [_, _, _, top, place, ..]) = (path, &mount[..]) else {
            continue;
        };
        // In a container the mount begins at the container's own cgroup.
        let inside = path.strip_prefix(top).ok();
        let inside =
            inside.filter(|path| !path.components().any(|part| part == Component::ParentDir));
        for folder in inside.unwrap_or(Path::new("")).ancestors() {
            files.extend(
                names
                    .iter()
                    .map(|name| Path::new(place).join(folder).join(name)),
            );
        }
    }
    files
}

#[cfg(test)]
mod tests {
    use super::*;

    const V1: &str = "30 25 0:26 / /sys/fs/cgroup/memory rw shared:9 - cgroup cgroup rw,memory\n";
    const V2: &str = "31 25 0:27 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw,nsdelegate\n";

    fn found(cgroups: &str, mounts: &str, limits: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        write("proc/meminfo", "MemTotal:        8 kB\nMemFree: 1 kB\n");
        write("proc/self/cgroup", cgroups);
        write("proc/self/mountinfo", mounts);
        for (name, text) in limits {
            write(&format!("sys/fs/cgroup/{name}"), text);
        }
        bytes_under(root.path())
    }

    #[test]
    fn the_least_of_the_machine_and_every_cgroup_above_us_counts() {
        assert_eq!(found("", "", &[]), Some(8192));
        let service = "0::/system.slice/vere.service\n";
        let own = ("system.slice/vere.service/memory.max", "max\n");
        assert_eq!(found(service, V2, &[own]), Some(8192));
        let above = ("system.slice/memory.high", "4096\n");
        assert_eq!(found(service, V2, &[own, above]), Some(4096));
        assert_eq!(found("0::/\n", V2, &[("memory.max", "512\n")]), Some(512));

        let (old, limit) = (
            "5:cpu:/x\n4:memory:/a\n0::/\n",
            "memory/a/memory.limit_in_bytes",
        );
        assert_eq!(found(old, V1, &[(limit, "2048\n")]), Some(2048));
        assert_eq!(
            found(old, V1, &[(limit, "9223372036854771712\n")]),
            Some(8192)
        );
        let (contained, top) = (V1.replace(" / ", " /a "), "memory/memory.limit_in_bytes");
        assert_eq!(found(old, &contained, &[(top, "1024\n")]), Some(1024));
        assert_eq!(bytes_under(Path::new("/no/such/root")), None);
    }
}

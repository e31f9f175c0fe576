//! What the machine, the container and `ulimit` allow this process. The figures come from Linux's `/proc` and
//! `/sys`; on other systems each is `None`.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// The number that follows a label at the start of a line.
fn figure(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

fn ulimit(label: &str) -> Option<u64> {
    static LIMITS: LazyLock<String> =
        LazyLock::new(|| fs::read_to_string("/proc/self/limits").unwrap_or_default());
    figure(&LIMITS, label)
}

/// `ulimit -v`, in bytes.
pub fn address_space() -> Option<u64> {
    ulimit("Max address space")
}

/// `ulimit -s`, in bytes.
pub fn stack() -> Option<u64> {
    ulimit("Max stack size")
}

/// The bytes of memory that the machine has, or fewer if a control group around the process says so.
pub fn memory() -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(path).ok();
    let physical = figure(&read(Path::new("/proc/meminfo"))?, "MemTotal:")? << 10;
    let groups = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default();
    let root = Path::new("/sys/fs/cgroup");
    let files = Path::new(own).ancestors().map(|group| root.join(group).join("memory.max"));
    let first_version = root.join("memory/memory.limit_in_bytes");
    Some(files.chain([first_version]).filter_map(|file| figure(&read(&file)?, "")).fold(physical, u64::min))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_is_a_number_or_no_bound() {
        let limits =
            "Max stack size  8388608  unlimited  bytes\nMax address space  unlimited  unlimited  bytes";
        assert_eq!(
            [figure(limits, "Max stack size"), figure(limits, "Max address space")],
            [Some(8 << 20), None]
        );
        assert_eq!([figure("1024\n", ""), figure("max\n", "")], [Some(1024), None]);
    }
}

//! Holds the crate to its floors, and keeps every module off import cycles. Test code is exempt.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// From the ground up.
const FLOORS: [&str; 8] = ["base", "math", "engines", "files", "api", "cli", "python", "internals"];

type ModulePath = Vec<String>;

#[derive(Default)]
struct Module {
    /// The paths that it uses, from the crate's root.
    uses: Vec<ModulePath>,
    /// What it only passes on. A use of such a name counts as a use of its home.
    exports: Vec<ModulePath>,
}

/// The code without comments and without the items under `#[cfg(test)]`.
fn product_code(source: &str) -> String {
    let (mut code, mut lines) = (String::new(), source.lines());
    while let Some(line) = lines.next() {
        let text = line.trim_start();
        if ["#[test]", "#[cfg(test)]", "#[cfg(all(test,"]
            .iter()
            .any(|start| text.starts_with(start))
        {
            let indent = &line[..line.len() - text.len()];
            let ends_item = |line: &&str| {
                line.strip_prefix(indent)
                    .is_some_and(|rest| !rest.starts_with(' ') && rest.ends_with([';', '}', ',']))
            };
            lines.find(ends_item);
        } else if !text.starts_with("//") {
            code.extend([line, "\n"]);
        }
    }
    code
}

/// Takes a path, perhaps with `{…}` groups, off `text`, and returns the paths that it stands for.
fn take_paths(text: &mut &str, mut prefix: ModulePath) -> Vec<ModulePath> {
    loop {
        if let Some(group) = text.strip_prefix('{') {
            let mut paths = Vec::new();
            *text = group.trim_start();
            while !text.starts_with('}') {
                paths.extend(take_paths(text, prefix.clone()));
                *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',').trim_start();
            }
            *text = &text[1..];
            return paths;
        }
        let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
        match &text[..end] {
            "crate" => prefix.clear(),
            "super" => drop(prefix.pop()),
            "self" | "" => {}
            name => prefix.push(name.into()),
        }
        *text = &text[end..];
        match text.strip_prefix("::") {
            Some(rest) => *text = rest,
            None => return vec![prefix],
        }
    }
}

fn read(file: &Path, path: ModulePath, modules: &mut BTreeMap<ModulePath, Module>) {
    let code = product_code(&fs::read_to_string(file).unwrap());
    let children: Vec<&str> = code
        .lines()
        .filter_map(|line| line.strip_suffix(';')?.rsplit_once("mod "))
        .map(|(_, name)| name)
        .collect();
    let (mut module, mut rest) = (Module::default(), &code[..]);
    while let Some(start) = rest.find(|c: char| c.is_alphabetic() || c == '_') {
        rest = &rest[start..];
        let end = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let (word, after) = rest.split_at(end);
        let is_ours = ["crate", "super", "self"].contains(&word) || children.contains(&word);
        let line = code[..code.len() - rest.len()].rsplit('\n').next().unwrap();
        if is_ours && after.starts_with("::") && !line.ends_with("::") {
            let is_export = line.starts_with("pub") && line.ends_with(" use ");
            let list = if is_export { &mut module.exports } else { &mut module.uses };
            list.extend(take_paths(&mut rest, path.clone()));
        } else {
            rest = after;
        }
    }
    let folder = match file.file_stem().unwrap().to_str() {
        Some("mod" | "lib") => file.parent().unwrap().to_owned(),
        _ => file.with_extension(""),
    };
    for child in children {
        let files = [folder.join(child).join("mod.rs"), folder.join(format!("{child}.rs"))];
        let file = files.into_iter().find(|file| file.exists()).unwrap();
        read(&file, [&path[..], &[child.into()]].concat(), modules);
    }
    modules.insert(path, module);
}

/// The module that defines what `path` names.
fn home(modules: &BTreeMap<ModulePath, Module>, path: &[String]) -> ModulePath {
    let len = (0..=path.len()).rfind(|&len| modules.contains_key(&path[..len])).unwrap();
    let exports = &modules[&path[..len]].exports;
    match exports.iter().find(|export| len > 0 && export.last() == path.get(len)) {
        Some(export) if export[..] != path[..=len] => home(modules, export),
        _ => path[..len].to_vec(),
    }
}

/// Each module's imports. `lib.rs` has the empty name.
fn imports() -> BTreeMap<String, BTreeSet<String>> {
    let mut modules = BTreeMap::new();
    read(Path::new("src/lib.rs"), Vec::new(), &mut modules);
    assert!(modules.len() > 50);
    let edges = |(path, module): (&ModulePath, &Module)| {
        let homes = module.uses.iter().map(|used| home(&modules, used));
        (path.join("::"), homes.filter(|home| home != path).map(|home| home.join("::")).collect())
    };
    modules.iter().filter(|(path, _)| !path.is_empty()).map(edges).collect()
}

#[test]
fn each_floor_uses_only_those_below() {
    let floor = |module: &str| {
        let top = module.split("::").next();
        FLOORS.iter().position(|&floor| Some(floor) == top).unwrap_or(usize::MAX)
    };
    for (module, used) in imports() {
        assert!(floor(&module) < FLOORS.len(), "{module} is on no floor");
        for used in used {
            assert!(floor(&used) <= floor(&module), "{module} uses crate::{used}");
        }
    }
}

/// At each depth, so that neither files nor the folders that hold them form a cycle.
#[test]
fn no_module_is_on_an_import_cycle() {
    let mut cycles = BTreeSet::new();
    for depth in 1..=5 {
        let cut = |module: &String| module.split("::").take(depth).collect::<Vec<_>>().join("::");
        let mut edges = BTreeSet::new();
        for (module, used) in imports() {
            edges.extend(used.iter().map(|used| (cut(&module), cut(used))).filter(|(a, b)| a != b));
        }
        let reaches = |from: &String, to: &String| {
            let (mut seen, mut next) = (BTreeSet::new(), vec![from]);
            while let Some(module) = next.pop() {
                let onward = edges.iter().filter(|edge| &edge.0 == module).map(|edge| &edge.1);
                next.extend(onward.filter(|&used| seen.insert(used)));
            }
            seen.contains(to)
        };
        cycles
            .extend(edges.iter().filter(|(a, b)| reaches(b, a)).map(|(a, b)| format!("{a} → {b}")));
    }
    assert!(cycles.is_empty(), "these imports lie on cycles: {cycles:#?}");
}

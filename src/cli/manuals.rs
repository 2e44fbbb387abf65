//! `latrect completions` and `latrect man`, both made from the command's definition.

use std::io;

use clap_complete::Shell;
use clap_mangen::Man;

use super::output::Output;
use latrect_core::{Error, Result};

fn print(text: &[u8]) -> Result<()> {
    Output::open(None)?.write_whole(text)
}

pub(super) fn completions(mut command: clap::Command, shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "latrect", &mut script);
    print(&script)
}

pub(super) fn man(command: clap::Command) -> Result<()> {
    print(
        man_page(command)
            .map_err(|cause| Error::Io { action: "cannot make the man page".into(), cause })?
            .as_bytes(),
    )
}

type Section = fn(&Man, &mut dyn io::Write) -> io::Result<()>;

fn sections(command: &clap::Command, sections: &[Section]) -> io::Result<String> {
    let (man, mut text) = (Man::new(command.clone()), Vec::new());
    sections.iter().try_for_each(|render| render(&man, &mut text))?;
    let examples = command.get_before_help().map(ToString::to_string).unwrap_or_default();
    let examples = examples
        .strip_prefix("Examples:\n")
        .map(|lines| format!(".SH EXAMPLES\n.nf\n{}\n.fi\n", lines.replace('-', "\\-")));
    Ok(String::from_utf8_lossy(&text).into_owned() + &examples.unwrap_or_default())
}

/// One page, with a section for each subcommand.
fn man_page(command: clap::Command) -> io::Result<String> {
    let command = command.disable_help_subcommand(true);
    let opening: [Section; 5] = [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
        Man::render_extra_section,
    ];
    let mut page = sections(&command, &opening)?.replace(".SH EXTRA", ".SH NOTES");
    for subcommand in command.get_subcommands() {
        let name = format!("latrect {}", subcommand.get_name());
        let parts: [Section; 3] = [
            Man::render_description_section,
            Man::render_synopsis_section,
            Man::render_options_section,
        ];
        let text = sections(&subcommand.clone().bin_name(&name), &parts)?;
        page += &format!(
            ".SH \"{}\"\n{}",
            name.to_uppercase(),
            text.replace(".SH DESCRIPTION\n", "").replace(".SH ", ".SS ")
        );
    }
    Ok(page)
}

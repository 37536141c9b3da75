//! The manual, which is compiled into the plugin, so that it is at hand with no network and always
//! describes this version. It is written out as web pages for the user's browser.

use crate::presets::data_folder;
use crate::session::Notice;
use pulldown_cmark::{CowStr, Event, Options, Parser, Tag, html};
use std::path::{Path, PathBuf};
use untangle_files::{Error, Result};

macro_rules! files {
    ($($name:literal),+) => { &[$(($name, include_bytes!(concat!("../../../docs/", $name)))),+] };
}

/// The first is the one that is opened.
const FILES: &[(&str, &[u8])] = files![
    "playing.md",
    "architecture.md",
    "chords.md",
    "command-line.md",
    "daws.md",
    "editor.md",
    "figures.md",
    "formats.md",
    "glossary.md",
    "install.md",
    "method.md",
    "notes.md",
    "parameters.md",
    "images/chord.svg",
    "images/correction.svg",
    "images/cylinder-wrong.png",
    "images/cylinder.png",
    "images/detuned.svg",
    "images/editor.png",
    "images/enveloped.svg",
    "images/fm.svg",
    "images/loops.svg",
    "images/notes.png",
    "images/percussive.svg",
    "images/quality.png",
    "images/waves.svg"
];

const HEAD: &str = "<!doctype html><html lang=en><meta charset=utf-8><title>Untangle</title><style>\
    :root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }\
    body { max-width: 54em; margin: 2em auto; padding: 0 1em } img { max-width: 100% }\
    table { border-collapse: collapse } td, th { border: 1px solid #8886; padding: .3em .6em }\
    th { text-align: left } pre { overflow-x: auto }</style>\n";

pub fn open() -> Result<Notice> {
    let visible = dirs::document_dir().or_else(dirs::home_dir);
    let folder = &folder(data_folder(), visible);
    let first = write(folder).map_err(|error| Error::from(error).in_file(folder))?;
    Ok(match open::that_detached(&first) {
        Ok(()) => {
            Notice::Done(format!("The manual opens in your browser. It is {}", first.display()))
        }
        Err(_) => Notice::Problem(format!(
            "no browser could be started. Open this file yourself: {}",
            first.display()
        )),
    })
}

/// Where the pages go: in the `data` folder, unless that is hidden, since a browser that is a snap cannot read there.
fn folder(data: PathBuf, visible: Option<PathBuf>) -> PathBuf {
    let is_hidden = data.iter().any(|name| name.as_encoded_bytes().starts_with(b"."));
    visible.filter(|_| is_hidden).map_or(data.join("Manual"), |it| it.join("Untangle manual"))
}

/// Returns the path of the first page.
fn write(folder: &Path) -> std::io::Result<PathBuf> {
    std::fs::create_dir_all(folder.join("images"))?;
    for &(name, bytes) in FILES {
        match name.strip_suffix(".md") {
            Some(_) => {
                std::fs::write(folder.join(as_html(name)), page(&String::from_utf8_lossy(bytes)))?
            }
            None => std::fs::write(folder.join(name), bytes)?,
        }
    }
    Ok(folder.join(as_html(FILES[0].0)))
}

fn as_html(link: &str) -> String {
    if link.contains("://") { link.to_owned() } else { link.replace(".md", ".html") }
}

fn page(markdown: &str) -> String {
    let events = Parser::new_ext(markdown, Options::ENABLE_TABLES).into_offset_iter().map(
        |(mut event, span)| {
            match &mut event {
                Event::Start(Tag::Link { dest_url, .. }) => *dest_url = as_html(dest_url).into(),
                Event::Start(Tag::Heading { id, .. }) => *id = Some(anchor(&markdown[span])),
                _ => {}
            }
            event
        },
    );
    let mut page = HEAD.to_owned();
    html::push_html(&mut page, events);
    page
}

/// The name by which links reach a heading: its words in lower case, joined by hyphens.
fn anchor(heading: &str) -> CowStr<'static> {
    let words = heading.replace(|c: char| !(c.is_alphanumeric() || " -".contains(c)), "");
    words.trim().to_lowercase().replace(' ', "-").into()
}

#[test]
fn every_link_and_picture_of_the_manual_leads_somewhere() {
    let folder = tempfile::tempdir().unwrap();
    assert!(write(folder.path()).unwrap().ends_with("playing.html"));
    let read = |name: &str| {
        std::fs::read(folder.path().join(name)).map(|it| String::from_utf8_lossy(&it).into_owned())
    };
    for name in FILES.iter().filter(|file| file.0.ends_with(".md")).map(|file| as_html(file.0)) {
        let page = read(&name).unwrap();
        let links = ["href=\"", "src=\""].into_iter().flat_map(|start| page.split(start).skip(1));
        for link in
            links.map(|rest| rest.split('"').next().unwrap()).filter(|it| !it.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = read(if file.is_empty() { &name } else { file });
            let has_heading = |target: String| {
                heading.is_empty() || target.contains(&format!("id=\"{heading}\""))
            };
            assert!(target.is_ok_and(has_heading), "{name} has a broken link to {link}");
        }
    }
}

#[test]
fn the_manual_is_not_written_into_a_hidden_folder() {
    let place = |data: &str| folder(data.into(), Some("Documents".into()));
    assert_eq!(place(".local/share/Untangle"), Path::new("Documents/Untangle manual"));
    assert_eq!(place("Library/Untangle"), Path::new("Library/Untangle/Manual"));
}

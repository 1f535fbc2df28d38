//! Uploading a list: the form, what the file would change, and the confirmation.

use std::sync::Arc;

use axum::Form;
use axum::extract::Multipart;
use axum::extract::multipart::MultipartError;
use axum::http::StatusCode;
use maud::{Markup, html};
use serde::Deserialize;

use super::{Problem, Visit, empty, heading};
use crate::inventory::{ImportOptions, Imported, Inventory, Mode};
use crate::report::name_column;
use crate::view::{counted, grouped};
use crate::web::MAX_UPLOAD_BYTES;
use crate::web::api::upload_problem;
use crate::web::uploads::{Instructions, Upload};

/// A preview names this many of the tags that would come, and as many that would go.
const EXAMPLES: usize = 8;

const MODES: [(Mode, &str, &str); 3] = [
    (Mode::Replace, "replace", "Replace the list"),
    (Mode::Add, "add", "Add to the list, or update entries"),
    (Mode::Remove, "remove", "Remove from the list"),
];

pub(crate) async fn form(visit: Visit) -> Markup {
    upload_page(&visit, &Instructions::default(), None, html! {})
}

/// The form keeps what it was `given`, so that a second try does not turn an addition into a replacement.
fn upload_page(visit: &Visit, given: &Instructions, problem: Option<&str>, notice: Markup) -> Markup {
    let (listed, reading) = (visit.service.known().list.len(), &given.reading);
    let content = html! {
        header.page {
            div {
                h1 { "List" }
                p.muted {
                    @if listed == 0 {
                        "No tag is listed yet"
                    } @else {
                        (counted(listed, "tag", "tags")) " should be there"
                    }
                }
            }
            @if listed > 0 {
                div.row {
                    a.button href="/api/v1/inventory" { "Download CSV" }
                    a.button href="/api/v1/inventory?format=xlsx" { "Download Excel" }
                }
            }
        }
        (notice)
        @if let Some(problem) = problem {
            section.banner.error #problem role="alert" { h2 { "Nothing was imported" } pre { (problem) } }
        }
        section.card {
            @if !visit.may_operate {
                @let advice = html! { "Log in with an operator's token to upload one." };
                (empty("Only an operator can change the list", advice))
            } @else {
                h2 { "Upload a list" }
                form.stack method="post" action="/list" enctype="multipart/form-data" {
                    label {
                        "File"
                        input #file type="file" name="file" required;
                        small {
                            "Text, CSV, JSON, xlsx, xls or ods, up to " (MAX_UPLOAD_BYTES >> 20)
                            " MiB, with an EPC for each tag. Other columns, such as a name, travel with it."
                        }
                    }
                    fieldset {
                        legend { "What to do with its tags" }
                        @for (mode, value, text) in MODES {
                            label.choice {
                                input type="radio" name="mode" value=(value) checked[mode == given.import.mode]; (text)
                            }
                        }
                    }
                    details open[problem.is_some_and(|problem| problem.contains(" --"))] {
                        summary { "If the file needs explaining" }
                        div.row {
                            label {
                                "Column of EPCs" input name="column" value=[&reading.column] placeholder="--column";
                            }
                            label { "Sheet" input name="sheet" value=[&reading.sheet] placeholder="--sheet"; }
                            label {
                                "GS1 filter value"
                                input name="filter" value=[reading.hints.filter] inputmode="numeric"
                                    placeholder="--filter";
                            }
                            label {
                                "Company prefix length"
                                input name="company_prefix_length" value=[reading.hints.company_prefix_length]
                                    inputmode="numeric" placeholder="--company-prefix-length";
                            }
                        }
                        label.choice {
                            input type="checkbox" name="skip_bad_rows" value="true";
                            "Leave out rows that cannot be read (--skip-bad-rows)"
                        }
                    }
                    div { button.primary #preview { "See what would change" } }
                }
            }
        }
    };
    visit.page("List", content)
}

fn or_form_again(visit: &Visit, given: &Instructions, page: Result<Markup, Problem>) -> (StatusCode, Markup) {
    page.map_or_else(
        |Problem(status, cause)| (status, upload_page(visit, given, Some(&cause), html! {})),
        |page| (StatusCode::OK, page),
    )
}

pub(crate) async fn preview(visit: Visit, form: Multipart) -> (StatusCode, Markup) {
    let mut instructions = Instructions::default();
    let page = try_preview(&visit, form, &mut instructions).await;
    or_form_again(&visit, &instructions, page)
}

async fn try_preview(visit: &Visit, mut form: Multipart, instructions: &mut Instructions) -> Result<Markup, Problem> {
    let broken = |error: MultipartError| Problem(error.status(), upload_problem(error.status()));
    let (mut name, mut bytes) = (String::new(), Vec::new());
    while let Some(field) = form.next_field().await.map_err(broken)? {
        match field.name().unwrap_or("").to_owned().as_str() {
            "file" => {
                (name, bytes) =
                    (field.file_name().unwrap_or("the upload").into(), field.bytes().await.map_err(broken)?.into())
            }
            other => instructions.set(other, field.text().await.map_err(broken)?.trim())?,
        }
    }
    let (read, known, mode) =
        (instructions.read(name.clone(), bytes).await?, visit.service.known(), instructions.import.mode);
    let (list, reading) = (Arc::new(read.inventory), read.reading);
    let trial = ImportOptions { mode, dry_run: true, allow_empty: false };
    let counts = visit.service.import(list.clone(), trial, Some(known.list_version), visit.pass.clone()).await?;
    let id = visit.web.uploads.keep(Upload { list: list.clone(), mode, against: known.list_version });
    let content = html! {
        (heading("Check this import", html! {
            (name) ": " (counted(list.len(), "tag", "tags")) " in " (reading.form)
            @if let Some(sheet) = &reading.sheet { ", sheet " (sheet) }
            ", from " (reading.column)
        }))
        @for warning in &read.warnings { p.banner.warning { (warning) } }
        (tiles(&counts))
        section.card { form.row method="post" action="/list/confirm" {
            p.grow {
                "Nothing has changed yet. The list would have "
                strong { (counted(counts.listed as usize, "tag", "tags")) }
                "."
            }
            input type="hidden" name="upload" value=(id);
            div.row {
                a.button href="/list" { "Cancel" }
                button.primary #confirm { @for it in MODES.iter().filter(|it| it.0 == mode) { (it.2) } }
            }
        } }
        div.columns.even {
            (examples("Would be added", counts.added, &list, |epc| known.list.position(epc).is_none()))
            (examples("Would be removed", counts.removed, &known.list, |epc| {
                list.position(epc).is_some() == (mode == Mode::Remove)
            }))
            (updates(counts.updated, &known.list, &list))
        }
    };
    Ok(visit.page("Check this import", content))
}

fn tiles(counts: &Imported) -> Markup {
    let all = [
        ("added", counts.added, "present"),
        ("removed", counts.removed, "missing"),
        ("updated", counts.updated, "moved"),
        ("unchanged", counts.unchanged, ""),
    ];
    html! { div.tiles { @for (what, count, tone) in all {
        a class={ "tile " @if count > 0 { (tone) } } id=(what) { span.what { (what) } strong { (grouped(count)) } }
    } } }
}

fn examples(title: &str, count: u64, list: &Inventory, applies: impl Fn(&rollcall_common::Epc) -> bool) -> Markup {
    let tags = list.epcs().iter().enumerate().filter(|(_, epc)| applies(epc)).take(EXAMPLES.min(count as usize));
    html! {
        @if count > 0 { section.card {
            h2 { (title) @if count > EXAMPLES as u64 { ": the first " (EXAMPLES) } }
            table.compact { tbody { @for (tag, epc) in tags {
                tr {
                    td {
                        (list.values(tag).nth(name_column(list.columns())).unwrap_or("")) small { code { (epc) } }
                    }
                }
            } } }
        } }
    }
}

/// The first values that would change.
fn updates(count: u64, old: &Inventory, new: &Inventory) -> Markup {
    let place = |name: &String| old.columns().iter().position(|it| it.to_lowercase() == name.to_lowercase());
    let places: Vec<_> = new.columns().iter().map(place).collect();
    let change = |(tag, epc)| {
        let was = old.position(epc)?;
        let before = places.iter().map(|place| place.and_then(|place| old.values(was).nth(place)).unwrap_or(""));
        Some((epc, new.columns().iter().zip(before.zip(new.values(tag))).find(|(_, (before, after))| before != after)?))
    };
    html! {
        @if count > 0 { section.card {
            h2 { "Would be updated" @if count > EXAMPLES as u64 { ": the first " (EXAMPLES) } }
            @let first = new.epcs().iter().enumerate().filter_map(change).take(EXAMPLES);
            table.compact { tbody { @for (epc, (column, (before, after))) in first {
                tr { td { code { (epc) } small { (column) ": “" (before) "” becomes “" (after) "”" } } }
            } } }
            @for dropped in old.columns().iter().filter(|name| !new.columns().contains(name)) {
                p.muted { "The file has no column “" (dropped) "”." }
            }
        } }
    }
}

#[derive(Deserialize)]
pub(crate) struct Confirmation {
    upload: u64,
}

pub(crate) async fn confirm(visit: Visit, Form(confirmation): Form<Confirmation>) -> (StatusCode, Markup) {
    let mut given = Instructions::default();
    let import = async {
        let gone = || {
            Problem(
                StatusCode::GONE,
                "This upload has been imported already, or has waited too long. Upload it again.".into(),
            )
        };
        let Upload { list, mode, against } = visit.web.uploads.take(confirmation.upload).ok_or_else(gone)?;
        given.import.mode = mode;
        let counts = visit.service.import(list, given.import, Some(against), visit.pass.clone()).await?;
        let notice = html! {
            section.banner.done role="status" { form.row method="post" action="/audits" {
                p.grow {
                    strong { "Imported: " }
                    (grouped(counts.added)) " added, " (grouped(counts.removed)) " removed, " (grouped(counts.updated))
                    " updated."
                }
                button.primary #run { "Run an audit" }
            } }
        };
        Ok(upload_page(&visit, &given, None, notice))
    };
    let page = import.await;
    or_form_again(&visit, &given, page)
}

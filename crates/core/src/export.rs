//! A table as a file.

use serde_json::Value;

/// A table's text. Each row has a cell for each column.
#[derive(Debug, Default)]
pub struct Sheet {
    /// Each column's title, and whether it holds figures.
    pub columns: Vec<(String, bool)>,
    pub rows: Vec<Vec<String>>,
}

impl Sheet {
    /// RFC 4180, with the mark by which Excel knows UTF-8. A cell that a spreadsheet would run begins with `'`.
    pub fn csv(&self) -> String {
        let line =
            |cells: &mut dyn Iterator<Item = &String>| cells.map(|it| field(it)).collect::<Vec<_>>().join(",") + "\r\n";
        let titles = line(&mut self.columns.iter().map(|(title, _)| title));
        self.rows.iter().fold(format!("\u{feff}{titles}"), |all, row| all + &line(&mut row.iter()))
    }

    /// An array with an object for each row, a line each. Its text is exact, and an empty cell is `null`.
    pub fn json(&self) -> String {
        let member = |((title, is_number), cell): (&(String, bool), &String)| {
            let value = match cell.parse::<i64>() {
                Ok(number) if *is_number => number.into(),
                _ if cell.is_empty() => Value::Null,
                _ => cell.as_str().into(),
            };
            format!("{}: {value}", Value::from(title.as_str()))
        };
        let object = |row: &Vec<String>| {
            format!("\n  {{{}}}", self.columns.iter().zip(row).map(member).collect::<Vec<_>>().join(", "))
        };
        format!("[{}\n]\n", self.rows.iter().map(object).collect::<Vec<_>>().join(","))
    }
}

/// Where the list separator is `;` or a tab, a spreadsheet begins a new cell there whatever the quotes say. So each
/// such piece is disarmed too.
fn field(text: &str) -> String {
    let disarmed = |piece: &str| {
        let start = piece.trim_start_matches(|it: char| it.is_whitespace() || it.is_control() || it == '"');
        let is_formula =
            start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) && text.parse::<i64>().is_err();
        format!("{}{piece}", if is_formula { "'" } else { "" })
    };
    let safe: String = text.split_inclusive([';', '\t', '\r', '\n']).map(disarmed).collect();
    format!("\"{}\"", safe.replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_is_a_formula_and_none_ends_early() {
        for (text, written) in [
            ("web", r#""web""#),
            ("-12", r#""-12""#),
            ("=1+1", r#""'=1+1""#),
            (" @SUM(A1)", r#""' @SUM(A1)""#),
            ("-2+3", r#""'-2+3""#),
            ("\t=1", "\"\t'=1\""),
            ("a;=1", r#""a;'=1""#),
            ("a\n+1", "\"a\n'+1\""),
            ("＝1", r#""'＝1""#),
            (r#"a","=1"#, r#""a"",""=1""#),
        ] {
            assert_eq!(field(text), written);
        }
    }

    #[test]
    fn both_files_have_the_columns_in_order() {
        let columns = vec![("Name".into(), false), ("Count".into(), true)];
        let sheet = Sheet { columns, rows: vec![vec!["7".into(), "7".into()], vec!["=\"".into(), String::new()]] };
        assert_eq!(sheet.csv(), "\u{feff}\"Name\",\"Count\"\r\n\"7\",\"7\"\r\n\"'=\"\"\",\"\"\r\n");
        assert_eq!(
            sheet.json(),
            "[\n  {\"Name\": \"7\", \"Count\": 7},\n  {\"Name\": \"=\\\"\", \"Count\": null}\n]\n"
        );
    }
}

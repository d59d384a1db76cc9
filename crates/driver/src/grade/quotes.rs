//! Finds a quote that was left open in a CSV file. A reader takes all that follows it for one cell,
//! up to the next quote or the end of the file, and so rows would vanish.

/// The offset of the first quote that opens a cell, takes in further rows, and does not end with a cell.
pub(super) fn unclosed_quote(text: &str, delimiter: u8) -> Option<usize> {
    let bytes = text.as_bytes();
    let ends_cell = |byte: u8| byte == delimiter || byte == b'\r' || byte == b'\n';
    let mut offset = 0;
    while offset < bytes.len() {
        let starts_cell = offset == 0 || ends_cell(bytes[offset - 1]);
        if starts_cell && bytes[offset] == b'"' {
            let closing = closing_quote(bytes, offset);
            let end = closing.unwrap_or(bytes.len());
            let has_rows = text[offset..end].trim_end().contains(['\r', '\n']);
            let is_closed =
                closing.is_some() && bytes.get(end + 1).is_none_or(|&byte| ends_cell(byte));
            if has_rows && !is_closed {
                return Some(offset);
            }
            offset = end;
        }
        offset += 1;
    }
    None
}

/// Inside quotes, `""` stands for a quote and closes nothing.
fn closing_quote(bytes: &[u8], opening: usize) -> Option<usize> {
    let mut offset = opening + 1;
    loop {
        match bytes[offset..] {
            [] => return None,
            [b'"', b'"', ..] => offset += 2,
            [b'"', ..] => return Some(offset),
            _ => offset += 1,
        }
    }
}

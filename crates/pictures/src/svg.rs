//! SVG without a font.
//!
//! Plotters measures text in a registered font, or in a browser through the DOM, which a worker
//! lacks. The viewer chooses an SVG's font anyway, so an estimate does, and is the same everywhere.
//! Plotters' own legends and multi-line texts measure past this backend, and cannot be used.

use plotters::prelude::SVGBackend;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};

/// Plotters' font sizes are heights of a line, which is this many ems.
const LINE_EMS: f64 = 1.24;
/// The width of a digit in DejaVu Sans, the widest of the common sans-serif fonts.
const CHARACTER_EMS: f64 = 0.64;

type Drawn<T = ()> = Result<T, DrawingErrorKind<std::io::Error>>;

pub(super) struct FontlessSvg<'a>(pub SVGBackend<'a>);

/// Implements methods by those of the inner backend.
macro_rules! forward {
    ($($name:ident $([$($generics:tt)*])? ($($argument:ident: $kind:ty),*);)*) => {$(
        fn $name $(<$($generics)*>)? (&mut self, $($argument: $kind),*) -> Drawn {
            self.0.$name($($argument),*)
        }
    )*};
}

impl DrawingBackend for FontlessSvg<'_> {
    type ErrorType = std::io::Error;

    fn get_size(&self) -> (u32, u32) {
        self.0.get_size()
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, text: &str, style: &S) -> Drawn<(u32, u32)> {
        let em = style.size() / LINE_EMS;
        Ok(((CHARACTER_EMS * em * text.chars().count() as f64) as u32, em as u32))
    }

    forward! {
        ensure_prepared();
        present();
        draw_pixel(point: BackendCoord, color: BackendColor);
        draw_line[S: BackendStyle](from: BackendCoord, to: BackendCoord, style: &S);
        draw_rect[S: BackendStyle](from: BackendCoord, to: BackendCoord, style: &S, fill: bool);
        draw_circle[S: BackendStyle](center: BackendCoord, radius: u32, style: &S, fill: bool);
        draw_path[S: BackendStyle, I: IntoIterator<Item = BackendCoord>](path: I, style: &S);
        fill_polygon[S: BackendStyle, I: IntoIterator<Item = BackendCoord>](corners: I, style: &S);
        draw_text[S: BackendTextStyle](text: &str, style: &S, place: BackendCoord);
    }
}

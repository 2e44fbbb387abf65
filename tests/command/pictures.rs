use crate::Place;

struct Image {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

impl Image {
    fn read(place: &Place, name: &str) -> Self {
        let file = std::io::Cursor::new(std::fs::read(place.path(name)).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        Self { width, pixels: bytes.as_chunks().0.to_vec() }
    }

    fn size(&self) -> [usize; 2] {
        [self.width, self.pixels.len() / self.width]
    }

    fn row(&self, y: usize) -> &[[u8; 3]] {
        &self.pixels[y * self.width..][..self.width]
    }
}

fn is_blue(&[red, _, blue]: &[u8; 3]) -> bool {
    blue.saturating_sub(red) > 30
}

#[test]
fn a_plot_has_its_labels_and_points_between_the_pixels() {
    let place = Place::new();
    for range in ["2", "3", "50000", "50000 --from 49999"] {
        place.run(&format!("plot {range} -o law.svg")).ok();
        let svg = place.read("law.svg");
        for label in ["B = −0.0845670615328", ">distance from B<", ">remainder / n<", ">n<"] {
            assert!(svg.contains(label) && !svg.contains("NaN"), "{label}");
        }
        assert!(curve(&svg).iter().any(|[_, y]| y.fract() != 0.0));
    }
}

#[test]
fn a_picture_has_the_size_that_is_asked_for_in_both_formats() {
    let place = Place::new();
    for (job, [width, height]) in [
        ("plot 50 --size 450", [450, 300]),
        ("plot 100 --spectrum --size 300x513", [300, 513]),
        ("draw 4 --size 500x260", [500, 260]),
    ] {
        place.run(&format!("{job} -o a.svg")).ok();
        place.run(&format!("{job} -o a.PNG")).ok();
        assert!(place.read("a.svg").contains(&format!(r#"width="{width}" height="{height}""#)));
        let image = Image::read(&place, "a.PNG");
        assert_eq!(image.size(), [width, height]);
        // Only the title's letters are dark and grey up there.
        let is_letter = |pixel: &[u8; 3]| pixel[0] < 150 && pixel[0] == pixel[2];
        assert!((0..height / 10).any(|y| image.row(y)[width / 4..].iter().any(is_letter)), "{job}");
        assert!(image.pixels.iter().any(is_blue), "{job}");
    }
}

#[test]
fn a_drawing_shows_rectangles_whose_placements_sum_to_the_value() {
    let place = Place::new();
    for n in [0, 1, 2, 7] {
        place.run(&format!("draw {n} -o shapes.svg")).ok();
        let (svg, mut sum) = (place.read("shapes.svg"), 0);
        for shape in svg.split("<polygon points=\"").skip(1) {
            let corners: Vec<f64> = shape
                .split('"')
                .next()
                .unwrap()
                .split([' ', ','])
                .map(|part| part.parse().unwrap())
                .collect();
            let [ax, ay, bx, by, cx, cy, dx, dy] = corners[..] else { panic!("{corners:?}") };
            assert_eq!(
                (ax + cx, ay + cy, (bx - ax) * (dx - ax) + (by - ay) * (dy - ay)),
                (bx + dx, by + dy, 0.0)
            );
            sum += shape
                .split("</text>")
                .next()
                .unwrap()
                .rsplit('>')
                .next()
                .unwrap()
                .parse::<u64>()
                .unwrap();
        }
        assert_eq!(format!("{sum}\n"), place.run(&format!("value {n}")).ok());
    }
}

/// The numbers in the attribute that follows each `opening`.
fn attributes(svg: &str, opening: &str) -> Vec<Vec<f64>> {
    let numbers = |rest: &str| {
        let value = rest.split(['"', ')']).next().unwrap();
        value.split([' ', ',']).filter_map(|part| part.parse().ok()).collect()
    };
    svg.split(opening).skip(1).map(numbers).collect()
}

/// The points of the first curve.
fn curve(svg: &str) -> Vec<[f64; 2]> {
    let from_curve = svg.split_once(r#"class="curve""#).unwrap().1;
    attributes(from_curve, "points=\"")[0].as_chunks().0.to_vec()
}

#[test]
fn grids_lie_much_further_apart_than_their_points() {
    let place = Place::new();
    for n in [3, 5, 12, 30] {
        place.run(&format!("draw {n} -o shapes.svg")).ok();
        let svg = place.read("shapes.svg");
        let (step, grids) = (attributes(&svg, " width=\"")[2][0], attributes(&svg, "translate("));
        let gap = grids[1][0] - grids[0][0] - f64::from(n - 1) * step;
        assert!(gap >= 3.0 * step, "n = {n}: {gap} against {step}");
    }
}

#[test]
fn the_drawn_spectrum_peaks_at_its_marks() {
    let place = Place::new();
    place.run("plot 3e5 --spectrum -o zeros.svg").ok();
    let svg = place.read("zeros.svg");
    let mark = |rest| attributes(rest, "points=\"")[0][0];
    let (curve, marks) = (curve(&svg), Vec::from_iter(svg.split(r#""zero""#).skip(1).map(mark)));
    assert_eq!(marks.len(), 17);
    for mark in &marks[..5] {
        let near = curve.iter().filter(|[x, _]| (x - mark).abs() < 15.0);
        let [x, _] = near.min_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
        assert!((x - mark).abs() <= 3.0, "{x} is not {mark}");
    }
}

#[test]
fn the_approach_to_the_law_shows_beyond_small_n() {
    let place = Place::new();
    place.run("plot 1e4 -o law.svg").ok();
    let upper = curve(&place.read("law.svg"));
    let height_after = |x: f64| upper.iter().find(|point| point[0] > x).unwrap()[1];
    // From about n = 100 to n = 9000, in pixels.
    assert!(height_after(1160.0) - height_after(640.0) > 50.0);
}

#[test]
fn a_narrow_peak_is_drawn_whole_and_as_high_as_its_number() {
    let place = Place::new();
    let job = "3e4 --spectrum 280";
    let amplitude = |row: &str| row.split(',').nth(1).unwrap().parse::<f64>().unwrap();
    let rows = place.run(&format!("remainder {job}")).ok();
    let peak = rows.lines().skip(1).map(amplitude).fold(0.0, f64::max);
    place.run(&format!("plot {job} -o z.svg")).ok();
    place.run(&format!("plot {job} -o z.png")).ok();
    let (svg, image) = (place.read("z.svg"), Image::read(&place, "z.png"));
    // A label of the upright axis follows its tick.
    let [foot, tick] = ["0.000", "0.004"].map(|label| {
        let before = svg.split_once(&format!(">{label}<")).unwrap().0;
        attributes(before, "points=\"").last().unwrap()[1]
    });
    let top = foot + (tick - foot) * peak / 0.004;
    assert!((curve(&svg).iter().map(|[_, y]| *y).fold(foot, f64::min) - top).abs() < 0.05);
    for y in 0..foot as usize {
        let is_drawn = image.row(y).iter().any(is_blue);
        assert!(is_drawn == (y as f64 > top) || (y as f64 - top).abs() < 2.0, "{y} and {top}");
    }
}

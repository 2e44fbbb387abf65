use crate::Place;

#[test]
fn a_plot_is_written_in_the_format_of_its_name() {
    let place = Place::new();
    for n in ["2", "3", "50000"] {
        place.run(&format!("plot {n} -o law.svg")).ok();
        place.run(&format!("plot {n} -o law.PNG")).ok();
        let svg = place.read("law.svg");
        assert!(
            svg.contains("B = -0.0845670615328")
                && svg.contains("remainder")
                && !svg.contains("NaN")
        );
        assert!(std::fs::read(place.path("law.PNG")).unwrap().starts_with(b"\x89PNG"));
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

#[test]
fn grids_lie_much_further_apart_than_their_points() {
    let place = Place::new();
    for n in [3, 5, 12, 30] {
        place.run(&format!("draw {n} -o shapes.svg")).ok();
        let svg = place.read("shapes.svg");
        let (dots, grids) = (attributes(&svg, "<circle cx=\""), attributes(&svg, "translate("));
        let (step, gap) = (dots[1][0] - dots[0][0], grids[1][0] - grids[0][0] - dots[n - 1][0]);
        assert!(gap >= 3.0 * step, "n = {n}: {gap} against {step}");
    }
}

#[test]
fn the_drawn_spectrum_peaks_at_its_marks() {
    let place = Place::new();
    place.run("plot 100 --spectrum -o zeros.png").ok();
    assert!(std::fs::read(place.path("zeros.png")).unwrap().starts_with(b"\x89PNG"));
    place.run("plot 3e5 --spectrum -o zeros.svg").ok();
    let svg = place.read("zeros.svg");
    let lines = attributes(&svg, "points=\"");
    let curve = lines.iter().max_by_key(|line| line.len()).unwrap().as_chunks::<2>().0;
    let is_long = |line: &&Vec<f64>| line.len() == 4 && line[1] - line[3] > 400.0;
    let marks: Vec<f64> = lines.iter().filter(is_long).map(|line| line[0]).collect();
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
    let lines = attributes(&place.read("law.svg"), "points=\"");
    let upper = lines.iter().find(|line| line.len() > 100).unwrap().as_chunks::<2>().0;
    let height_after = |x: f64| upper.iter().find(|point| point[0] > x).unwrap()[1];
    // From about n = 100 to n = 9000, in pixels.
    assert!(height_after(1160.0) - height_after(640.0) > 50.0);
}

//! Small PNGs. A chart has few colours, so a palette holds it in a third of the bytes.

type Rgb = [u8; 3];

/// Six bits a channel.
const SHADES: usize = 1 << 18;

fn expand(shade: usize) -> Rgb {
    [12, 6, 0].map(|shift| ((shade >> shift & 63) * 255 / 63) as u8)
}

/// Averages each square of four pixels, which smooths the edges.
fn halved(pixels: &[u8], width: usize) -> Vec<u32> {
    let mut shades = Vec::with_capacity(pixels.len() / 12);
    for rows in pixels.chunks_exact(6 * width) {
        let (upper, lower) = rows.split_at(3 * width);
        shades.extend(upper.as_chunks::<6>().0.iter().zip(lower.as_chunks::<6>().0).map(|(upper, lower)| {
            let channel =
                |i: usize| [upper[i], upper[i + 3], lower[i], lower[i + 3]].map(u32::from).iter().sum::<u32>() / 16;
            channel(0) << 12 | channel(1) << 6 | channel(2)
        }));
    }
    shades
}

/// Encodes RGB rows at half their size, in the 256 commonest colours.
pub fn halved_png(pixels: &[u8], width: usize) -> Result<Vec<u8>, png::EncodingError> {
    let shades = halved(pixels, width);
    let mut counts = vec![0u32; SHADES];
    shades.iter().for_each(|&shade| counts[shade as usize] += 1);
    let mut used: Vec<usize> = (0..SHADES).filter(|&shade| counts[shade] > 0).collect();
    used.sort_by_key(|&shade| std::cmp::Reverse(counts[shade]));
    let palette: Vec<Rgb> = used.iter().take(256).map(|&shade| expand(shade)).collect();
    let mut entries = vec![0u8; SHADES];
    for shade in used {
        let distance =
            |other: &Rgb| expand(shade).iter().zip(other).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum::<u32>();
        entries[shade] = (0..palette.len()).min_by_key(|&entry| distance(&palette[entry])).unwrap_or(0) as u8;
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32 / 2, (shades.len() / (width / 2)) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.concat());
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&shades.iter().map(|&shade| entries[shade as usize]).collect::<Vec<_>>())?;
    writer.finish()?;
    Ok(file)
}

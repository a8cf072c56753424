//! Testbenches for the timing generator.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rust_hdl::prelude::*;

use super::{RasterCounter, TimingSettings};
use crate::gateware::hdl::settle;
use crate::plan::testing::mode;

fn cycle(raster: &mut RasterCounter) {
    for level in [false, true] {
        raster.clock.next = level.into();
        assert!(settle(raster));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_raster_puts_every_edge_at_its_pixel(
        mut h in [1..40u32, 1..9u32, 1..9u32, 1..9u32],
        v in [1..9u32, 1..4u32, 1..4u32, 1..4u32],
        stride in prop::sample::select(vec![1u32, 2, 4]),
    ) {
        h[3] += h.iter().sum::<u32>().next_multiple_of(stride) - h.iter().sum::<u32>();
        let (width, height) = (h.iter().sum::<u32>(), v.iter().sum::<u32>());
        // The same counter serves every mode, which it gets through its inputs.
        let mut raster = RasterCounter::new(&mode([500, 4, 4, 4], [100, 1, 1, 1]), 1).unwrap();
        (raster.timing.next, raster.last_offset.next) = (TimingSettings::new(&mode(h, v)), (stride - 1).to_bits());
        // One whole line while held, so that the next starts at x = 0.
        (0..width / stride).for_each(|_| cycle(&mut raster));
        raster.run.next = true;
        let in_sync = |[active, front, sync, _]: [u32; 4], at| (active + front..active + front + sync).contains(&at);
        for line in v[0]..v[0] + 3 * height {
            let y = line % height;
            for x in 0..width {
                let pixel = (x % stride) as usize;
                prop_assert_eq!((raster.raster.val().x.to_u32() + x % stride, raster.raster.val().y.to_u32()), (x, y));
                prop_assert_eq!(raster.raster.val().de.get_bit(pixel), x < h[0] && y < v[0], "DE at {},{}", x, y);
                prop_assert_eq!(raster.raster.val().hs.get_bit(pixel), in_sync(h, x), "HS at {},{}", x, y);
                prop_assert_eq!(raster.raster.val().vs, in_sync(v, y), "VS at {},{}", x, y);
                prop_assert_eq!(raster.raster.val().frame.to_u32(), (line - v[0]) / height);
                if x % stride == stride - 1 {
                    prop_assert_eq!(raster.raster.val().frame_end, (x, y) == (width - 1, v[0] - 1));
                    cycle(&mut raster);
                }
            }
        }
    }
}

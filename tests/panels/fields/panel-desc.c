static const struct display_timing acme_g121_timing = {
	.pixelclock = { 60000000, 71000000, 80000000 },
	.hactive = { 1280, 1280, 1280 },
	.hfront_porch = { 10, 48, 100 },
	.hsync_len = { 1, 32, 40 },
	.hback_porch = { 20, 80, 90 },
	.vactive = { 800, 800, 800 },
	.vfront_porch = { 1, 3, 9 },
	.vsync_len = { 1, 6, 8 },
	.vback_porch = { 2, 14, 30 },
	.flags = DISPLAY_FLAGS_HSYNC_HIGH | DISPLAY_FLAGS_VSYNC_LOW,
};

static const struct panel_desc acme_g121 = {
	.timings = &acme_g121_timing,
	.num_timings = 1,
	.bpc = 8,
	.size = { .width = 261, .height = 163 },
	.delay = { .prepare = 30, .enable = 300, .disable = 110, .unprepare = 1000 },
	.bus_format = MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA,
	.bus_flags = DRM_BUS_FLAG_DE_HIGH,
	.connector_type = DRM_MODE_CONNECTOR_LVDS,
};

static const struct of_device_id matches[] = {
	{ .compatible = "acme,g121-l01", .data = &acme_g121 },
	{ /* the end */ }
};

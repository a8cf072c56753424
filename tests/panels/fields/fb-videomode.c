static struct fb_videomode mode = {
	.name = "WXGA", .xres = 1280, .yres = 800, .pixclock_khz = 71000,
	.left_margin = 80, .right_margin = 48, .upper_margin = 14, .lower_margin = 3,
	.hsync_len = 32, .vsync_len = 6, .sync = FB_SYNC_HOR_HIGH_ACT, .vmode = FB_VMODE_NONINTERLACED
};

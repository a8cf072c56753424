#define WIDTH 1280

/* .clock = 1, */
static const struct drm_display_mode glass_mode = {
	.clock = 71000, // kHz
	.hdisplay = WIDTH,
	.hsync_start = WIDTH + 48,
	.hsync_end = WIDTH + 48 + 32,
	.htotal = WIDTH + 48 +
		  32 + 80,
	.vdisplay = 800,
	.vsync_start = 800 + 3,
	.vsync_end = 800 + 3 + 6,
	.vtotal = 800 + 3 + 6 + 14,
	.flags = DRM_MODE_FLAG_PHSYNC |
		 DRM_MODE_FLAG_NVSYNC,
};

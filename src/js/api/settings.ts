// Written by scripts/generate.py.
type Numbers = ArrayLike<number> | string;
type Names = string | readonly string[];

export interface LoadSettings {
  /** The model's up axis (y; z for a lone STL, 3MF, STEP or IGES file with no pose) */
  upAxis?: "y" | "z" | "x" | "-x" | "-y" | "-z";
  /** A scene of a glTF file (its default) */
  scene?: string | number;
  /** A material variant of a glTF file */
  variant?: string | number;
  /** One plate of a slicer's 3MF project, from 1 (all) */
  plate?: number;
  /** The model in a ZIP archive (the best one) */
  entry?: number;
  /** Changes the materials of this name or part; may be repeated */
  material?: Names | Record<string, Record<string, Numbers | number | boolean | undefined>>;
  /** Leaves out this part or material; * is any text; may be repeated */
  hide?: Names;
  /** Keeps only this part or material; may be repeated */
  only?: Names;
  /** Colour texture for the whole model */
  texture?: string | URL;
  /** What a colour texture's alpha does (auto) */
  alpha?: "auto" | "cutout" | "blend" | "opaque";
  /** How the colours of MTL and FBX are read (srgb; linear for FBX) */
  materialColors?: "srgb" | "linear";
  /** Whether vertex colours show (on) */
  vertexColors?: "on" | "off" | boolean;
  /** Faces to search for overlaps in one plane (auto: the largest) */
  coplanar?: "auto" | "all" | "off";
  /** Whether a glTF file's own lights shine (on) */
  fileLights?: "on" | "off" | boolean;
  /** Show the back faces that single-sided materials hide */
  doubleSided?: boolean;
  /** Make warnings errors */
  strict?: boolean;
  /** Read referenced files only inside DIR */
  assetRoot?: string | URL;
  /** Threads (every core) */
  threads?: number;
}

export interface RenderSettings {
  /** Image size, or one number for a square (1280x720) */
  size?: number | Numbers;
  /** Samples a pixel (4) */
  samples?: 1 | 4 | 8;
  /** Background ('#4a505a') */
  background?: string | URL;
  /** Where the camera is */
  eye?: Numbers;
  /** What it looks at (the scene's centre) */
  target?: Numbers;
  /** Which way is up (0,1,0, or as --environment-up) */
  up?: Numbers;
  /** Around the framed scene: 0 is from +Z, 90 from +X (35) */
  azimuth?: number;
  /** Above the framed scene (22) */
  elevation?: number;
  /** The camera's x axis, y axis, z axis and position */
  cameraToWorld?: Numbers;
  /** OpenCV's [R|t], 12 numbers, row by row */
  extrinsics?: Numbers;
  /** A camera of the file, with its lens */
  camera?: string | number;
  /** front, back, left, right, top, bottom, hero or AZIMUTH:ELEVATION, at one scale, to {view} */
  views?: string | readonly [string | readonly [number, number]];
  /** How much of the picture's tighter side the framed model spans (0.88; 0.76 on a lit ground) */
  fill?: number;
  /** Frame the whole animation, so that every --time has the same camera */
  frameAnimation?: boolean;
  /** The part or material to frame, with the rest still drawn (all) */
  focus?: string;
  /** Vertical field of view (45, or fitted when framing) */
  fov?: number;
  /** Size of the image plane at distance 1 */
  canvas?: Numbers;
  /** Focal length, for --sensor */
  focalLength?: number;
  /** Sensor size in mm (36,24) */
  sensor?: Numbers;
  /** Parallel projection, this many scene units high */
  ortho?: number;
  /** OpenCV's pinhole camera, in pixels */
  intrinsics?: Numbers;
  /** OpenCV's lens distortion, for --intrinsics */
  distortion?: Numbers;
  /** Magnifies the view about its centre (1) */
  zoom?: number;
  /** Near plane (fitted) */
  near?: number;
  /** Far plane (fitted) */
  far?: number;
  /** Viewport in pixels; may hang off the image */
  viewport?: Numbers;
  /** Viewport where the image spans -1..1 in x */
  viewportNdc?: Numbers;
  /** The animation to pose (the first, with --time or --fps) */
  animation?: string | number;
  /** The moment to pose, held at the animation's ends (0) */
  time?: number;
  /** Width of points (2) */
  pointSize?: number;
  /** Faces to leave out (none) */
  cull?: "none" | "back" | "front";
  /** Shader (pbr) */
  shader?: "pbr" | "phong" | "unlit" | "flat" | "normals" | "uv" | "wireframe";
  /** Light from all around, or an .hdr (studio for glTF and FBX, else none) */
  environment?: string | URL;
  /** Turns the environment about its top (0) */
  environmentRotation?: number;
  /** The world's axis that the environment, the ground and the default lights take as up (y) */
  environmentUp?: "y" | "z";
  /** Scales the environment's light (1) */
  environmentIntensity?: number;
  /** Brightens or darkens pbr (0) */
  exposure?: number;
  /** How pbr brings bright light within white (neutral) */
  toneMap?: "neutral" | "none";
  /** One white light from this direction (studio lights) */
  light?: Numbers;
  /** Ambient light (0.3 for pbr, else 0.15) */
  ambient?: number;
  /** Cast shadows */
  shadows?: boolean;
  /** Hard shadows from an environment's main light, for scenes that move */
  quickShadows?: boolean;
  /** Follow rays, for reflections, glass and bounced light; implies --shadows */
  trace?: boolean;
  /** From 1 to 4: spends more rays, for cleaner glass, highlights and bounced light (1) */
  refine?: number;
  /** Ambient occlusion */
  ao?: boolean;
  /** A floor that shows only the shadow */
  ground?: boolean;
  /** What turns for views and turntables; with model, the light stays with the camera (camera) */
  turn?: "camera" | "model";
  /** Draw the polygons' edges */
  edges?: boolean;
  /** Texture filter (trilinear) */
  filter?: "nearest" | "bilinear" | "trilinear" | "anisotropic";
  /** Make only the data outputs */
  noColor?: boolean;
}

export interface CompareSettings {
  /** Difference allowed in each channel: levels of 255 */
  tolerance?: number;
  /** Pixels that may differ by more (0) */
  maxPixels?: string | number;
  /** Least peak signal-to-noise ratio */
  minPsnr?: number;
  /** Least structural similarity, up to 1 */
  minSsim?: number;
  /** Ignore changes in how edges are smoothed */
  ignoreAntialiasing?: boolean;
  /** Ignore the pixels in these rectangles; may be repeated */
  ignore?: Numbers | readonly Numbers[];
  /** Ignore the pixels that are white in this image */
  mask?: string | URL;
}

/** @internal Only loading reads these. */
export const loadingFlags = ["up-axis", "scene", "variant", "plate", "entry", "texture", "alpha", "material-colors", "vertex-colors", "coplanar", "file-lights", "double-sided", "asset-root"];
/** @internal These change a model as it is loaded, or a loaded one for a frame. */
export const editingFlags = ["material", "hide", "only"];
/** @internal These name a file, unless they are one of their own words. */
export const pathFlags: Record<string, string[]> = {"background": ["transparent", "white", "black", "environment"], "texture": [], "asset-root": [], "environment": ["studio", "tent", "white", "none"], "mask": []};

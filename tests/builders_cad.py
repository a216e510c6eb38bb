"""STEP and IGES files, built as ISO 10303-214 and the IGES specification describe."""

import numpy as np


class Step:
    def __init__(self, unit=".MILLI."):
        self.lines, self.styles = [], []
        units = [
            self.add(f"(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({unit},.METRE.))"),
            self.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))"),
            self.add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())"),
        ]
        assigned = f"GLOBAL_UNIT_ASSIGNED_CONTEXT(({','.join(units)}))"
        self.space = self.add(f"(GEOMETRIC_REPRESENTATION_CONTEXT(3){assigned}REPRESENTATION_CONTEXT('',''))")
        self.field = self.add("APPLICATION_CONTEXT('automotive design')")

    def add(self, entity):
        self.lines.append(f"#{len(self.lines) + 1}={entity};")
        return f"#{len(self.lines)}"

    def triple(self, kind, numbers):
        return self.add(f"{kind}('',({','.join(f'{float(number):.9f}' for number in numbers)}))")

    def axes(self, origin=(0, 0, 0), z=(0, 0, 1), x=(1, 0, 0)):
        parts = self.triple("CARTESIAN_POINT", origin), self.triple("DIRECTION", z), self.triple("DIRECTION", x)
        return self.add(f"AXIS2_PLACEMENT_3D('',{','.join(parts)})")

    def vertex(self, point):
        return self.add(f"VERTEX_POINT('',{self.triple('CARTESIAN_POINT', point)})")

    def face(self, surface, *loops, sense="T"):
        """Each loop is a list of edges, with whether it follows them."""
        bounds = []
        for loop in loops:
            edges = ",".join(self.add(f"ORIENTED_EDGE('',*,*,{edge},.{'FT'[along]}.)") for edge, along in loop)
            bounds.append(self.add("FACE_BOUND('',{},.T.)".format(self.add(f"EDGE_LOOP('',({edges}))"))))
        return self.add(f"ADVANCED_FACE('',({','.join(bounds)}),{surface},.{sense}.)")

    def solid(self, faces):
        return self.add("MANIFOLD_SOLID_BREP('',{})".format(self.add(f"CLOSED_SHELL('',({','.join(faces)}))")))

    def cube(self, top_color=None):
        """From −1 to 1."""
        vertices, edges, faces = {}, {}, []
        for axis in range(3):
            for sign in (-1, 1):
                corners = [
                    tuple(np.roll((u * sign, v, sign), axis + 1).tolist())
                    for u, v in ((-1, -1), (1, -1), (1, 1), (-1, 1))
                ]
                vertices.update({corner: self.vertex(corner) for corner in corners if corner not in vertices})
                loop = []
                for start, end in zip(corners, corners[1:] + corners[:1]):
                    if (end, start) not in edges:
                        heading = self.add(f"VECTOR('',{self.triple('DIRECTION', np.subtract(end, start) / 2)},1.)")
                        line = self.add(f"LINE('',{self.triple('CARTESIAN_POINT', start)},{heading})")
                        edges[start, end] = self.add(f"EDGE_CURVE('',{vertices[start]},{vertices[end]},{line},.T.)")
                    loop.append((edges.get((start, end)) or edges[end, start], (start, end) in edges))
                normal = np.eye(3)[axis] * sign
                faces.append(self.face(self.add(f"PLANE('',{self.axes(normal, normal, np.roll(normal, 1))})"), loop))
        if top_color:
            self.paint(faces[-1], top_color)
        return self.solid(faces)

    def cylinder(self):
        """Of radius 1, from −1 to 1 along Z."""
        rims = []
        for z in (-1, 1):
            start, circle = self.vertex((1, 0, z)), self.add(f"CIRCLE('',{self.axes((0, 0, z))},1.)")
            rims.append(self.add(f"EDGE_CURVE('',{start},{start},{circle},.T.)"))
        wall = self.face(self.add(f"CYLINDRICAL_SURFACE('',{self.axes()},1.)"), [(rims[0], True)], [(rims[1], False)])
        ends = [self.add(f"PLANE('',{self.axes((0, 0, z), (0, 0, z))})") for z in (-1, 1)]
        return self.solid([wall, self.face(ends[0], [(rims[0], False)]), self.face(ends[1], [(rims[1], True)])])

    def paint(self, item, rgb):
        style = self.add("COLOUR_RGB('',{:.3f},{:.3f},{:.3f})".format(*rgb))
        for wrapper in ("FILL_AREA_STYLE_COLOUR('',{})", "FILL_AREA_STYLE('',({}))", "SURFACE_STYLE_FILL_AREA({})"):
            style = self.add(wrapper.format(style))
        for wrapper in (
            "SURFACE_SIDE_STYLE('',({}))",
            "SURFACE_STYLE_USAGE(.BOTH.,{})",
            "PRESENTATION_STYLE_ASSIGNMENT(({}))",
        ):
            style = self.add(wrapper.format(style))
        self.styles.append(self.add(f"STYLED_ITEM('color',({style}),{item})"))
        return item

    def product(self, name, solid=None):
        """Returns its definition, its shape and its origin."""
        purpose = self.add(f"PRODUCT_CONTEXT('',{self.field},'mechanical')")
        product = self.add(f"PRODUCT('{name}','{name}','',({purpose}))")
        formation = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        stage = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{self.field},'design')")
        definition, origin = self.add(f"PRODUCT_DEFINITION('design','',{formation},{stage})"), self.axes()
        kind, items = ("ADVANCED_BREP_", f"{origin},{solid}") if solid else ("", origin)
        shape = self.add(f"{kind}SHAPE_REPRESENTATION('',({items}),{self.space})")
        owner = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({owner},{shape})")
        return definition, shape, origin

    def elsewhere(self, name, file):
        """A product whose shape is in another file."""
        product = self.product(name)
        kind = self.add("DOCUMENT_TYPE('')")
        document = self.add(f"DOCUMENT_FILE('{file}','',$,{kind},'',$)")
        role, source = self.add("IDENTIFICATION_ROLE('external document id and location',$)"), self.add(
            "EXTERNAL_SOURCE(IDENTIFIER(''))"
        )
        self.add(f"APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('{file}',{role},{source},({document}))")
        self.add(f"APPLIED_DOCUMENT_REFERENCE({document},'',({product[0]}))")
        return product

    def place(self, part, whole, offset):
        use = self.add(f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('{len(self.lines)}','','',{whole[0]},{part[0]},$)")
        move = self.add(f"ITEM_DEFINED_TRANSFORMATION('','',{part[2]},{self.axes(offset)})")
        relation = f"(REPRESENTATION_RELATIONSHIP('','',{part[1]},{whole[1]})"
        relation += f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({move})SHAPE_REPRESENTATION_RELATIONSHIP())"
        owner = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{use})")
        self.add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({self.add(relation)},{owner})")

    def text(self):
        if self.styles:
            self.add(
                f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({','.join(self.styles)}),{self.space})"
            )
        header = "FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n"
        header += "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));"
        return "\n".join(
            ["ISO-10303-21;", "HEADER;", header, "ENDSEC;", "DATA;", *self.lines, "ENDSEC;", "END-ISO-10303-21;", ""]
        )


def step_cube(unit=".MILLI."):
    file = Step(unit)
    file.product("cube", file.paint(file.cube(), (1, 0, 0)))
    return file.text()


def iges_square():
    """A red B-spline surface from −1 to 1 inch."""
    about = [
        "1H,,1H;,1Ha,1Ha,1Ha,1Ha,32,38,6,308,15,1Ha,1.,1,4HINCH,1,0.1,",
        "15H20200101.000000,1.E-6,10.,1Ha,1Ha,11,0;",
    ]
    entry = [[128, 1, 0, 0, 0, 0, 0, 0, "00000000"], [128, 0, 2, 2, 0, "", "", "", 0]]
    numbers = [
        "128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,",
        "-1.,-1.,0.,1.,-1.,0.,-1.,1.,0.,1.,1.,0.,0.,1.,0.,1.;",
    ]
    sections = {
        "S": [""],
        "G": about,
        "D": ["".join(f"{field:>8}" for field in row) for row in entry],
        "P": [f"{row:64}{1:8}" for row in numbers],
        "T": ["S      1G      2D      2P      2"],
    }
    return "".join(f"{row:72}{letter}{n:7}\n" for letter, rows in sections.items() for n, row in enumerate(rows, 1))

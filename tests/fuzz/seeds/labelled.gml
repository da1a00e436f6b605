Creator "x"
graph [
 directed 1
 node [ id 0 label "&#233; &amp;" ]
 node [ id 1 name "b" ]
 edge [ source 0 target 1 weight 2.5 graphics [ x 1 ] ]
]
# the end
